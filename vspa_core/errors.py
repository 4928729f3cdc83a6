"""The kinds of failure. Every message is written for the person who must act on it."""


class VspaError(Exception):
    """Base of every error that VSPA raises on purpose."""


class InputError(VspaError, ValueError):
    """A booking, setting or file cannot be used as given."""


class ServiceError(VspaError):
    """A road or address server is down, slow or answering nonsense."""


class RuleError(VspaError):
    """A solver's plan failed the rule checker. This is a defect in VSPA."""
