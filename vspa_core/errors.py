"""The kinds of failure. Every message is written for the person who must act on it."""


class VspaError(Exception):
    """Base of every error that VSPA raises on purpose."""


class InputError(VspaError, ValueError):
    """A booking, setting or file cannot be used as given."""


class ServiceError(VspaError):
    """A road or address server is down, slow or answering nonsense."""


class RuleError(VspaError):
    """A solver's plan failed the rule checker. This is a defect in VSPA."""


class Question(InputError):
    """Input that can be read in more than one way. The `[import]` key `setting` settles it.

    `answers` maps each of the key's values to its meaning.
    """

    def __init__(self, text: str, setting: str, answers: dict[str, str]) -> None:
        choices = " or ".join(f'"{value}"' for value in answers)
        super().__init__(f"{text} Under [import] in the settings, set {setting} to {choices}.")
        self.text, self.setting, self.answers = text, setting, answers


class StoreError(VspaError):
    """Saved work cannot be read or written."""


class ConflictError(StoreError):
    """Someone else has changed what was about to be saved."""
