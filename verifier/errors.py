"""The exceptions that Switchcert raises on purpose."""


class SwitchcertError(Exception):
    """The root of our exceptions. The message gives the cause and the remedy."""


class InputError(SwitchcertError, ValueError):
    """A file or an argument is wrong, or is past a stated limit."""


class LimitError(SwitchcertError):
    """The request is sound, but needs more memory or time than there is."""
