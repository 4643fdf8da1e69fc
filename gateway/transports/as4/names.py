"""The namespaces and other URIs of the profile."""

_WSS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-"
_SWA = "http://docs.oasis-open.org/wss/oasis-wss-SwAProfile-1.1#"
_BDEW = "https://www.bdew.de/as4/communication/"
_EB = "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704/"
_XENC = "http://www.w3.org/2001/04/xmlenc#"
_XENC11 = "http://www.w3.org/2009/xmlenc11#"

EXCLUSIVE_C14N = "http://www.w3.org/2001/10/xml-exc-c14n#"

NAMESPACES = {
    "S12": "http://www.w3.org/2003/05/soap-envelope",
    "eb": _EB,
    "ebbp": "http://docs.oasis-open.org/ebxml-bp/ebbp-signals-2.0",
    "wsse": _WSS + "wssecurity-secext-1.0.xsd",
    "wsse11": "http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd",
    "wsu": _WSS + "wssecurity-utility-1.0.xsd",
    "ds": "http://www.w3.org/2000/09/xmldsig#",
    "dsig11": "http://www.w3.org/2009/xmldsig11#",
    "ec": EXCLUSIVE_C14N,
    "xenc": _XENC,
    "xenc11": _XENC11,
    "xml": "http://www.w3.org/XML/1998/namespace",
}

AGREEMENT = _BDEW + "agreement"
INITIATOR = _EB + "initiator"
RESPONDER = _EB + "responder"
DEFAULT_CHANNEL = _EB + "defaultMPC"
PARTY_TYPE = "urn:oasis:names:tc:ebcore:partyid-type:"

MARKET_SERVICE = _BDEW + "services/MP"
MARKET_ACTION = "http://docs.oasis-open.org/ebxml-msg/as4/200902/action"
TEST_SERVICE = _EB + "service"
TEST_ACTION = _EB + "test"
SWITCH_SERVICE = _BDEW + "services/pathSwitch"
REQUEST_SWITCH = _BDEW + "actions/requestSwitch"
CONFIRM_SWITCH = _BDEW + "actions/confirmSwitch"

SHA256 = _XENC + "sha256"
ECDSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"
ATTACHMENT_CONTENT = _SWA + "Attachment-Content-Signature-Transform"
BASE64 = _WSS + "soap-message-security-1.0#Base64Binary"
PKI_PATH = _WSS + "x509-token-profile-1.0#X509PKIPathv1"

AES128_GCM = _XENC11 + "aes128-gcm"
KEY_WRAP = _XENC + "kw-aes128"
ECDH_ES = _XENC11 + "ECDH-ES"
CONCAT_KDF = _XENC11 + "ConcatKDF"
BRAINPOOL_P256 = "urn:oid:1.3.36.3.3.2.8.1.1.7"
KEY_IDENTIFIER = _WSS + "x509-token-profile-1.0#X509SubjectKeyIdentifier"
ENCRYPTED_KEY = "http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1#EncryptedKey"
CONTENT_ONLY = _SWA + "Attachment-Content-Only"
ATTACHMENT_CIPHERTEXT = _SWA + "Attachment-Ciphertext-Transform"

SOAP_TYPE = "application/soap+xml"
GZIP_TYPE = "application/gzip"
BINARY_TYPE = "application/octet-stream"
