"""The exceptions of sdcv. Each message names the cause and is fit to show to a user."""


class SdcvError(Exception):
    """Base of every error that sdcv raises on purpose."""


class InputError(SdcvError, ValueError):
    """A parameter, an array, a setting or a user's file cannot be used."""


class NoSuchVariableError(InputError):
    """A user's file has nothing of the name that was asked for."""


class StorageError(SdcvError):
    """A result file cannot be read or written."""


class SamplerError(SdcvError):
    """A solver did not converge, or a chain stuck."""


class ZeroMeanError(SdcvError):
    """The draws break the Schwinger-Dyson identities of the stated action."""


class AlreadyShown(Exception):
    """A command has failed, and has said why."""
