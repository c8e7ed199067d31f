"""Commands for those who maintain navcore. They are not installed with it."""
