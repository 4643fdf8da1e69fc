"""The errors of ebMS 3.0 and AS4 that this profile uses."""

from enum import Enum


class Code(Enum):
    """The code, its short description, its category, and the module that it comes from."""

    NOT_RECOGNIZED = ("EBMS:0001", "ValueNotRecognized", "Content", "ebMS")
    INCONSISTENT = ("EBMS:0003", "ValueInconsistent", "Content", "ebMS")
    OTHER = ("EBMS:0004", "Other", "Content", "ebMS")
    MIME = ("EBMS:0007", "MimeInconsistency", "Unpackaging", "ebMS")
    HEADER = ("EBMS:0009", "InvalidHeader", "Unpackaging", "ebMS")
    NO_AGREEMENT = ("EBMS:0010", "ProcessingModeMismatch", "Processing", "ebMS")
    NO_PAYLOAD = ("EBMS:0011", "ExternalPayloadError", "Content", "ebMS")
    AUTHENTICATION = ("EBMS:0101", "FailedAuthentication", "Processing", "security")
    DECRYPTION = ("EBMS:0102", "FailedDecryption", "Processing", "security")
    POLICY = ("EBMS:0103", "PolicyNoncompliance", "Processing", "security")
    NOT_DELIVERED = ("EBMS:0202", "DeliveryFailure", "Communication", "reliability")
    NO_RECEIPT = ("EBMS:0301", "MissingReceipt", "Communication", "ebMS")
    INVALID_RECEIPT = ("EBMS:0302", "InvalidReceipt", "Communication", "ebMS")
    DECOMPRESSION = ("EBMS:0303", "DecompressionFailure", "Communication", "ebMS")

    def __init__(self, number: str, description: str, category: str, origin: str) -> None:
        self.number, self.description, self.category, self.origin = number, description, category, origin


class As4Error(Exception):
    """A message or a receipt that we do not accept."""

    def __init__(self, code: Code, text: str) -> None:
        super().__init__(f"{code.number} {code.description}: {text}")
        self.code, self.text = code, text


def shown(value: str | None) -> str:
    """A stranger's text, short and printable, for use in an error."""
    return "nothing" if value is None else ascii(value[:120])
