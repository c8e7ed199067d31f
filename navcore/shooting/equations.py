"""The formulas of the paper's Sections 3 to 5, in its order and with its numbers.

    minimise T,  with  x' = u + v(t, x),  x(0) = A,  x(T) = B,  |x1| <= 1,  u in U        (1)

U is the paper's square (3) or a disc, of any size, and the banks may lie anywhere. The time t
counts from departure. A vector is an array whose first axis holds its two components, so each
function takes one instant or many.
"""

import numpy as np
from numpy.typing import NDArray

from navcore.model.controls import Square
from navcore.model.problem import Problem

Vector = NDArray[np.float64]
Scalar = float | NDArray[np.float64]


# Section 2: the problem


def current(problem: Problem, t: Scalar, x: Vector) -> Vector:
    """The flow v(t, x)."""
    return problem.flow.velocity(problem.departure + t, x.T).T


def current_gradients(problem: Problem, t: Scalar, x: Vector) -> Vector:
    """The rows of dv/dx: the gradient of v1, and the gradient of v2."""
    return problem.flow.jacobian(problem.departure + t, x.T).T.swapaxes(0, 1)


def state_equation(problem: Problem, t: Scalar, x: Vector, u: Vector) -> Vector:
    """Equation (7a): x' = u + v. Its first component is Gamma, the speed across the river."""
    return u + current(problem, t, x)


# Section 3: the maximum principle


def hamiltonian(
    problem: Problem, t: Scalar, x: Vector, u: Vector, psi: Vector, mu: Scalar, lam: float
) -> Scalar:
    """The extended Hamilton-Pontryagin function: H = <psi, u + v> - mu Gamma - lambda."""
    velocity = state_equation(problem, t, x, u)
    gamma = velocity[0]
    return np.asarray(np.sum(psi * velocity, axis=0) - mu * gamma - lam)


def adjoint_equation(problem: Problem, t: Scalar, x: Vector, psi: Vector, mu: Scalar) -> Vector:
    """Condition (a), or equation (7b): psi' = -dH/dx = -psi dv/dx + mu grad v1."""
    grad_v1, grad_v2 = current_gradients(problem, t, x)
    return np.asarray(-(psi[0] * grad_v1 + psi[1] * grad_v2) + mu * grad_v1)


def steering(psi: Vector, mu: Scalar) -> Vector:
    """p = (psi1 - mu, psi2), the factor of u in H. By (2) it is never zero."""
    return np.array([psi[0] - mu, psi[1]])


def maximum_condition(problem: Problem, psi: Vector, mu: Scalar) -> Vector:
    """Condition (b): the control that maximises H, and so <p, u>."""
    p, speed = steering(psi, mu), problem.speed
    if isinstance(problem.controls, Square):
        return speed * np.sign(p)  # Equation (4): the corner that p points to.
    return np.asarray(speed * p / np.hypot(*p))


def transversality(
    problem: Problem, t: Scalar, x: Vector, u: Vector, psi: Vector, mu: Scalar
) -> Scalar:
    """Condition (c): the lambda that makes H zero at arrival. An extremal has lambda >= 0."""
    return hamiltonian(problem, t, x, u, psi, mu, lam=0)


# Section 4: along a bank


def control_on_bank(problem: Problem, t: Scalar, x: Vector, psi: Vector) -> Vector:
    """Gamma = 0, so u1 = -v1, which (H) allows. Then u2 is the most that U leaves for it."""
    v1, speed = current(problem, t, x)[0], problem.speed
    spare = speed if isinstance(problem.controls, Square) else np.sqrt(speed**2 - v1**2)
    return np.array([-v1, spare * np.sign(psi[1])])


def mu_on_bank(problem: Problem, t: Scalar, x: Vector, psi: Vector) -> Scalar:
    """Equation (5): the mu for which the control on the bank meets the maximum condition."""
    if isinstance(problem.controls, Square):
        return np.asarray(psi[0])  # |u1| is below the speed, which is best only if p1 = 0.
    u1, u2 = control_on_bank(problem, t, x, psi)
    return np.asarray(psi[0] - psi[1] * u1 / u2)  # On the disc, p must point along u.


# Section 5: the boundary-value problem


def initial_adjoint(theta: float) -> Vector:
    """Equation (8): only the direction of psi(0) matters, so one angle fixes it."""
    return np.array([np.cos(theta), np.sin(theta)])


def junction(problem: Problem, t: Scalar, x: Vector, psi: Vector, mu: Scalar) -> Scalar:
    """Condition (d): mu cannot jump, so a shot may join a bank only where this is zero."""
    return mu_on_bank(problem, t, x, psi) - mu


def forced_exit(side: int, mu_rate: Scalar) -> Scalar:
    """Condition (d): mu rises on the left bank (side -1) and falls on the right (side 1).

    A shot may leave at any moment, by keeping mu as it is. It must before this turns positive.
    """
    return side * mu_rate


def miss(problem: Problem, x: Vector) -> Vector:
    """Equation (7d) asks for x(T) = B. Shooting seeks the zeros of x(T) - B."""
    return np.asarray((x.T - problem.aim).T)
