"""What we send, judged by code and schemas that others wrote."""

import base64
import email
import gzip
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from pathlib import Path

import pytest
import xmlsec
from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree

from gateway.model.time import now
from gateway.transports.as4 import certificates, header, messages, names, signals, soap
from gateway.transports.as4.errors import As4Error, Code
from gateway.transports.as4.header import Purpose
from tests.as4 import corpus
from tests.as4.market import MSCONS, A, user_message
from tests.support.shared import shared

NS = names.NAMESPACES
JARS = [
    Path(f"/usr/share/java/{name}.jar")
    for name in ("xmlsec", "bcprov", "commons-codec", "slf4j-api", "slf4j-nop")
]
PROPERTIES = {"BDEWDocumentType": "MSCONS", "BDEWDocumentDate": "2026-12-02", "BDEWDocumentNo": "DAY1"}


def parts_of(packet):
    """By the standard library's MIME parser."""
    whole = email.message_from_bytes(f"Content-Type: {packet.content_type}\r\n\r\n".encode() + packet.body)
    assert not whole.defects
    return [part.get_payload(decode=True) for part in whole.walk() if not part.is_multipart()]


@pytest.fixture(scope="module")
def sent(pki):
    """An envelope and its attachment, from a thread in which lxml has parsed nothing yet."""
    with ThreadPoolExecutor(1) as thread:
        return parts_of(thread.submit(pki.seal, properties=PROPERTIES).result().packet)


@pytest.fixture(scope="module")
def receipt(pki, sent):
    references = etree.fromstring(sent[0]).findall(".//ds:Reference", NS)
    return signals.receipt("m@a", references, pki.credential("b-sig"), now())


@pytest.fixture(scope="module")
def error(pki):
    return signals.error(As4Error(Code.DECRYPTION, "Why."), "m@a", pki.credential("b-sig"), now())


def test_headers_are_valid_against_the_ebms_schema(pki, sent, receipt, error, tmp_path):
    folder = shared("reference/as4/xsd")
    (tmp_path / "xml.xsd").write_text(
        f'<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{NS["xml"]}">'
        '<attribute name="lang" type="language"/></schema>'
    )
    imports = {
        NS["xml"]: tmp_path / "xml.xsd",
        "http://schemas.xmlsoap.org/soap/envelope/": folder / "soap11.xsd",
        NS["S12"]: folder / "soap12.xsd",
        NS["eb"]: folder / "ebms-header-3_0-200704.xsd",
    }
    text = "".join(f'<import namespace="{uri}" schemaLocation="{file}"/>' for uri, file in imports.items())
    offline = etree.XMLParser(no_network=True)
    schema = etree.XMLSchema(
        etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{text}</schema>', offline)
    )
    test = parts_of(pki.seal(purpose=Purpose.TEST).packet)[0]
    switch = pki.seal(purpose=Purpose.CONFIRM_SWITCH, content_id=None).packet.body
    for envelope in map(etree.fromstring, (sent[0], test, switch, receipt, error)):
        schema.assertValid(envelope)
        schema.assertValid(envelope.find(".//eb:Messaging", NS))
    broken = etree.fromstring(sent[0].replace(b"<eb:ConversationId/>", b""))
    assert not schema.validate(broken.find(".//eb:Messaging", NS))


def structure(envelope):
    """Every element and attribute in order. A reference is told by the element that it points to."""
    root = etree.fromstring(envelope)
    ids = {value: each.tag for each in root.iter() for key, value in each.items() if key.endswith("Id")}

    def plain(key, value):
        if key.endswith("Id") or value.startswith("cid:"):
            return "made up"
        return ids[value[1:]] if value.startswith("#") else value

    def outline(element):
        fixed = (
            element.text if (element.text or "").startswith(("http", "application/")) else bool(element.text)
        )
        attributes = {key: plain(key, value) for key, value in element.items()}
        return len(list(element.iterancestors())), element.tag, attributes, fixed

    return [outline(each) for each in root.iter()]


def test_the_structure_is_that_of_wss4j(pki, sent, receipt):
    assert structure(sent[0]) == structure(parts_of(corpus.message("01"))[0])
    switch = pki.seal(purpose=Purpose.REQUEST_SWITCH, content_id=None).packet
    assert structure(switch.body) == structure(corpus.message("05").body)
    # The receipt quotes a reference to the Body of message 01, which has another id than its own.
    quoted, own = b"id-2b65c0cf-6823-4711-9bc8-ca550bbae7b8", b"id-e6a4e0f3-2c21-47bd-aa51-35e9d3182ab0"
    assert structure(receipt) == structure(corpus.message("10").body.replace(quoted, own))


def verify_with_xmlsec(envelope, certificate):
    root = etree.fromstring(envelope)
    xmlsec.tree.add_ids(root, ["Id"])
    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_file(certificate, xmlsec.constants.KeyDataFormatCertPem)
    context.verify(root.find(".//ds:Signature", NS))


def test_xmlsec_verifies_receipts_and_errors(pki, receipt, error):
    for signal in (receipt, error):
        verify_with_xmlsec(signal, pki.file("b-sig.crt"))
        with pytest.raises(xmlsec.Error):
            verify_with_xmlsec(signal.replace(b">m@a<", b">n@a<"), pki.file("b-sig.crt"))


def decrypt_with_xmlsec(envelope, attachment, key_file):
    """In two steps, since xmlsec knows neither attachments nor WS-Security's names for keys."""
    root, manager = etree.fromstring(envelope), xmlsec.KeysManager()
    wrapped, data = (deepcopy(root.find(f".//xenc:{name}", NS)) for name in ("EncryptedKey", "EncryptedData"))

    def name_key(info, key, name):
        key.name = name
        manager.add_key(key)
        info.clear()
        etree.SubElement(info, soap.tag("ds:KeyName")).text = name

    point = base64.b64decode(wrapped.findtext(".//dsig11:PublicKey", None, NS))
    key_info = bytes.fromhex("305a301406072a8648ce3d020106092b2403030208010107034200") + point  # RFC 5480
    originator = xmlsec.Key.from_memory(key_info, xmlsec.constants.KeyDataFormatDer)
    name_key(wrapped.find(".//xenc:OriginatorKeyInfo", NS), originator, "originator")
    recipient = xmlsec.Key.from_file(key_file, xmlsec.constants.KeyDataFormatPem)
    name_key(wrapped.find(".//xenc:RecipientKeyInfo", NS), recipient, "recipient")
    wrapped.tag = soap.tag("xenc:EncryptedData")
    wrapped.remove(wrapped.find("xenc:ReferenceList", NS))
    content_key = xmlsec.EncryptionContext(manager).decrypt(wrapped)

    name_key(
        data.find("ds:KeyInfo", NS),
        xmlsec.Key.from_binary_data(xmlsec.constants.KeyDataAes, content_key),
        "k",
    )
    cipher = data.find("xenc:CipherData", NS)
    cipher.clear()
    etree.SubElement(cipher, soap.tag("xenc:CipherValue")).text = base64.b64encode(attachment)
    return xmlsec.EncryptionContext(manager).decrypt(data)


def test_xmlsec_decrypts_the_attachment(pki, sent):
    assert gzip.decompress(decrypt_with_xmlsec(*sent, pki.file("b-enc.key"))) == MSCONS
    with pytest.raises(xmlsec.Error):
        decrypt_with_xmlsec(*sent, pki.file("c-enc.key"))


def test_santuario_verifies_the_signature_over_the_attachment(pki, sent, receipt, tmp_path):
    if not (shutil.which("javac") and all(jar.exists() for jar in JARS)):
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing("Needs Debian's default-jdk-headless, libxml-security-java and libbcprov-java")
    packed = decrypt_with_xmlsec(*sent, pki.file("b-enc.key"))
    cases = [
        (sent[0], packed, "valid 3"),
        (receipt, b"", "valid 2"),
        (sent[0], packed + b"\0", "invalid 3"),
        (sent[0].replace(b"DAY1", b"DAY2"), packed, "invalid 3"),
    ]
    files = []
    for content in (each for case in cases for each in case[:2]):
        files.append(tmp_path / str(len(files)))
        files[-1].write_bytes(content)
    java = ["java", "-XX:TieredStopAtLevel=1", "-cp", ":".join(map(str, JARS))]
    run = subprocess.run(
        [*java, Path(__file__).with_name("Verify.java"), *files], capture_output=True, text=True
    )
    assert run.stdout.splitlines() == [case[2] for case in cases], run.stderr


@pytest.mark.parametrize("prefixes", [None, ["S12", "unused"], ["#default"]])
@pytest.mark.parametrize("default", [NS["eb"], NS["S12"], "urn:other"])
def test_we_verify_what_xmlsec_signs_in_other_spellings(pki, prefixes, default):
    """With a default namespace, indentation, the path in reverse order, and a signed wsu:Timestamp."""
    envelope = soap.new_envelope()
    header.write(envelope.messaging, user_message(purpose=Purpose.REQUEST_SWITCH, content_id=None))
    soap.add(envelope.security, "wsu:Timestamp", {"wsu:Id": "time"})
    path = certificates.write_path(pki.issued["sub"].certificate, [pki.issued["a-sig"].certificate])
    assert path.index(pki.issued["a-sig"].certificate.public_bytes(Encoding.DER)) == 4
    token = {"ValueType": names.PKI_PATH, "wsu:Id": "t"}
    soap.add(envelope.security, "wsse:BinarySecurityToken", token, text=path)
    text = etree.tostring(envelope.root, pretty_print=True).decode()
    text = text.replace("<S12:Envelope", f'<S12:Envelope xmlns="{default}" xmlns:unused="urn:unused"')
    root = etree.fromstring(text.replace("<eb:", "<").replace("</eb:", "</") if default == NS["eb"] else text)
    constants = xmlsec.constants
    signature = xmlsec.template.create(root, constants.TransformExclC14N, constants.TransformEcdsaSha256)
    root.find(".//wsse:Security", NS).append(signature)
    for uri in ("#messaging", "#body", "#time"):
        reference = xmlsec.template.add_reference(signature, constants.TransformSha256, uri=uri)
        transform = xmlsec.template.add_transform(reference, constants.TransformExclC14N)
        if prefixes:
            xmlsec.template.transform_add_c14n_inclusive_namespaces(transform, prefixes)
    xmlsec.tree.add_ids(root, ["Id"])
    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_file(pki.file("a-sig.key"), constants.KeyDataFormatPem)
    context.sign(signature)
    pointer = soap.add(soap.add(signature, "ds:KeyInfo"), "wsse:SecurityTokenReference")
    soap.add(pointer, "wsse:Reference", {"URI": "#t"})
    message, _ = messages.authenticate(soap.parse(etree.tostring(root)), pki.station("b").trust)
    assert message.sender == A
