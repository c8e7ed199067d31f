"""The formulas agree with each other as the maximum principle says that they must."""

import numpy as np
import pytest

import navcore as nc
from navcore.paper.examples import paper_example
from navcore.shooting import equations as eq

T, X, PSI, MU = 0.7, np.array([-1.0, -2.3]), np.array([0.4, -0.9]), 0.6
PROBLEMS = [paper_example(3).replace(controls=shape(1.2)) for shape in (nc.Square, nc.Disc)]


def test_the_adjoint_equation_is_minus_the_gradient_of_the_hamiltonian():
    def hamiltonian(x):
        return eq.hamiltonian(PROBLEMS[0], T, x, np.array([1, -1]), PSI, MU, 0.3)

    gradient = [(hamiltonian(X + dx) - hamiltonian(X - dx)) / 2e-6 for dx in 1e-6 * np.eye(2)]
    assert -eq.adjoint_equation(PROBLEMS[0], T, X, PSI, MU) == pytest.approx(gradient, abs=1e-8)


def best_hamiltonian(problem, mu):
    """By trying the controls all round the edge of U."""
    angles = np.linspace(0, 2 * np.pi, 4001)
    u = np.array([np.cos(angles), np.sin(angles)])
    u *= problem.controls.speed / problem.controls.norm(u.T)
    return eq.hamiltonian(problem, T, X[:, None], u, PSI[:, None], mu, 0).max()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_maximum_condition_maximises_the_hamiltonian(problem):
    u = eq.maximum_condition(problem, PSI, MU)
    ours = eq.hamiltonian(problem, T, X, u, PSI, MU, 0)
    assert ours == pytest.approx(best_hamiltonian(problem, MU), abs=1e-6)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_mu_on_a_bank_makes_the_control_that_holds_it_a_maximiser(problem):
    u, mu = eq.control_on_bank(problem, T, X, PSI), eq.mu_on_bank(problem, T, X, PSI)
    assert eq.state_equation(problem, T, X, u)[0] == 0
    ours = eq.hamiltonian(problem, T, X, u, PSI, mu, 0)
    assert ours == pytest.approx(best_hamiltonian(problem, mu), abs=1e-6)
