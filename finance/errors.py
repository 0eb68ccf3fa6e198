"""The base of every error that Windshare raises on purpose."""


class WindshareError(Exception):
    """A problem that the user can put right. The message names the place and the cause."""


class InputError(WindshareError, ValueError):
    """A term sheet, file or option that cannot be used as it stands."""
