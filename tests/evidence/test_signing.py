from datetime import UTC, datetime, timedelta

import pikepdf
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pikepdf import pdfa
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from tests.evidence.tampering import differences, edited, forge_hashes, outcomes, paint_over
from tests.report import folders
from tropocert.api.auditing import sign, verify
from tropocert.errors import InputError


def make_key(folder, role, usage=(True, True, False)):
    """A self-signed key under the passphrase "test", and its certificate."""
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, role)])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    if usage:
        builder = builder.add_extension(x509.KeyUsage(*usage, *[False] * 6), critical=True)
    certificate = builder.sign(key, hashes.SHA256())
    locked = serialization.BestAvailableEncryption(b"test")
    (folder / f"{role}.p12").write_bytes(
        pkcs12.serialize_key_and_certificates(None, key, certificate, None, locked)
    )
    (folder / f"{role}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    return folder / f"{role}.p12", folder / f"{role}.pem"


@pytest.fixture
def unsigned(tmp_path):
    return folders.rendered_folder(tmp_path) / "dossier.pdf"


@pytest.fixture
def signed(unsigned, tmp_path):
    key, certificate = make_key(tmp_path, "Issuer")
    sign(unsigned, key, passphrase="test")
    return unsigned, certificate


@pytest.mark.requirement("AUD-6", "AUD-7")
def test_a_signature_is_pades_and_its_signer_is_believed_only_if_trusted(signed, tmp_path):
    path, certificate = signed
    with pikepdf.open(path) as pdf:
        assert pdf.Root.AcroForm.Fields[0].V.SubFilter == "/ETSI.CAdES.detached"
    # The validator cannot approve a form field, which a signature is; but it finds no violation.
    assert not pdfa.validate_written(path, "3b").violations
    expected = {"attachments": "agrees", "pages": "agrees", "signature": "agrees"}
    assert outcomes(verify(path)).items() >= (expected | {"signer": "not_checked"}).items()
    assert outcomes(verify(path, trust=[certificate])).items() >= (expected | {"signer": "agrees"}).items()
    assert outcomes(verify(path, trust=[make_key(tmp_path, "Stranger")[1]]))["signer"] == "differs"


@pytest.mark.requirement("AUD-7")
def test_a_certificate_without_key_usage_may_sign_and_one_for_encryption_may_not(
    unsigned, tmp_path, monkeypatch
):
    key, certificate = make_key(tmp_path, "Plain", usage=None)
    sign(unsigned, key, passphrase="test")
    assert outcomes(verify(unsigned, trust=[certificate]))["signer"] == "agrees"
    key, certificate = make_key(tmp_path, "Encrypting", usage=(False, False, True))
    with pytest.raises(InputError, match="keyUsage that does not allow signing"):
        sign(unsigned, key, passphrase="test")
    with monkeypatch.context() as patch:
        patch.setattr("tropocert.evidence.signing._may_sign", lambda certificate: True)
        sign(unsigned, key, passphrase="test")
    [cause] = differences(verify(unsigned, trust=[certificate]))
    assert "keyUsage" in cause


def test_a_second_signature_leaves_the_first_valid(signed, tmp_path):
    path, certificate = signed
    key, second = make_key(tmp_path, "Approver")
    sign(path, key, passphrase="test")
    assert verify(path, trust=[certificate]).ok
    assert verify(path, trust=[second]).ok


@pytest.mark.requirement("AUD-6")
def test_a_signature_shows_an_edit_whose_hashes_were_forged(signed):
    path, certificate = signed
    with edited(path) as pdf:
        paint_over(pdf, 1)
        forge_hashes(pdf)
    found = outcomes(verify(path, trust=[certificate]))
    assert (found["pages"], found["signature"]) == ("agrees", "differs")


@pytest.mark.requirement("AUD-6")
def test_a_revision_appended_after_signing_is_found(signed):
    path, certificate = signed
    with path.open("r+b") as file:
        writer = IncrementalPdfFileWriter(file)
        writer.add_stream_to_page(0, writer.add_object(generic.StreamObject(stream_data=b"0 0 9 9 re f")))
        writer.write_in_place()
    assert "signature 1: the file was changed after signing" in differences(verify(path, trust=[certificate]))


@pytest.mark.requirement("AUD-7")
def test_trust_demands_a_signature(unsigned, tmp_path):
    assert differences(verify(unsigned, trust=[make_key(tmp_path, "Issuer")[1]])) == ["the PDF is not signed"]


def test_a_wrong_key_or_an_altered_dossier_is_refused(unsigned, tmp_path):
    key, _ = make_key(tmp_path, "Issuer")
    with pytest.raises(InputError, match="Check the passphrase"):
        sign(unsigned, key, passphrase="wrong")
    with pytest.raises(InputError, match="is not a certificate"):
        verify(unsigned, trust=[tmp_path / "study.toml"])
    with edited(unsigned) as pdf:
        paint_over(pdf, 2)
    with pytest.raises(InputError, match="page 2: has changed"):
        sign(unsigned, key, passphrase="test")
