"""PAdES signatures (ETSI EN 319 142, baseline B-B), through pyHanko. Nothing here uses the network."""

from __future__ import annotations

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tropocert.errors import InputError
from tropocert.evidence.dossier import open_pdf
from tropocert.evidence.verification import Step

_INSTALL = "Install the extra: pip install '.[sign]' in a clone."
_NOT_FOR_SIGNING = "has a keyUsage that does not allow signing"
_UNSIGNED = "the PDF is not signed, so its hashes prove consistency and not authorship"


@contextmanager
def _quiet() -> Iterator[None]:
    """pyHanko logs a traceback for each failure that we go on to report in words, and warns on import."""
    loggers = [logging.getLogger(name) for name in ("pyhanko", "pyhanko_certvalidator")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _load_signer(pkcs12: Path, passphrase: str | None) -> Any:
    _require_pyhanko()
    from pyhanko.sign.signers import SimpleSigner

    if not pkcs12.is_file():
        raise InputError("no such file", str(pkcs12), cure="Give a PKCS#12 file (.p12 or .pfx).")
    secret = passphrase.encode() if passphrase else None
    try:
        signer = SimpleSigner.load_pkcs12(pkcs12, passphrase=secret)  # type: ignore[no-untyped-call]
    except (AttributeError, TypeError, ValueError):
        signer = None
    if signer is None:
        cure = "Check the passphrase, and that the file holds a key with its certificate."
        raise InputError("cannot be opened as a PKCS#12 key", str(pkcs12), cure=cure)
    if not _may_sign(signer.signing_cert):
        cure = "Use one that allows digitalSignature or nonRepudiation."
        raise InputError(f"its certificate {_NOT_FOR_SIGNING}", str(pkcs12), cure=cure)
    return signer


def _may_sign(certificate: Any) -> bool:
    """A certificate without the keyUsage extension is not restricted (RFC 5280, section 4.2.1.3)."""
    usage = certificate.key_usage_value
    return usage is None or bool(usage.native & {"digital_signature", "non_repudiation"})


@_quiet()
def sign(pdf: Path, pkcs12: Path, passphrase: str | None) -> None:
    """Appends an invisible signature that covers the whole file, attachments included."""
    signer = _load_signer(pkcs12, passphrase)
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers

    writer = IncrementalPdfFileWriter(io.BytesIO(pdf.read_bytes()))
    name = f"Signature{_count_signatures(pdf) + 1}"
    details = signers.PdfSignatureMetadata(field_name=name, subfilter=fields.SigSeedSubFilter.PADES)
    signed = io.BytesIO()
    signers.sign_pdf(writer, details, signer=signer, output=signed)
    partial = pdf.with_name(pdf.name + ".part")
    try:
        partial.write_bytes(signed.getvalue())
        partial.replace(pdf)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise InputError(f"cannot be written ({error.strerror})", str(pdf)) from error


@_quiet()
def check_signatures(pdf: Path, trust: Sequence[Path]) -> list[Step]:
    """With certificates to `trust`, a dossier that none of them vouches for fails, signed or not."""
    roots = _certificates(trust)
    if not _count_signatures(pdf):
        if trust:
            return [
                Step.compared("signature", "a signature, which --trust demands", ["the PDF is not signed"])
            ]
        return [Step("signature", "not_checked", _UNSIGNED)]
    if find_spec("pyhanko") is None:
        return [Step("signature", "not_checked", f"the PDF is signed, but pyHanko is missing. {_INSTALL}")]
    try:
        statuses = _statuses(pdf, roots)
    except Exception as error:  # A damaged signature can fail anywhere in three libraries.
        return [Step.compared("signature", "the signed bytes", [f"the signature cannot be read ({error})"])]
    names = "; ".join(status.signing_cert.subject.human_friendly for status in statuses)
    steps = [Step.compared("signature", "that nothing changed after signing", _breaches(statuses))]
    if not trust:
        return [
            *steps,
            Step("signer", "not_checked", f"the signer claims to be '{names}'; give --trust CERT"),
        ]
    chained = [status.signing_cert for status in statuses if status.trusted]
    trusted = [certificate.subject.human_friendly for certificate in chained if _may_sign(certificate)]
    signer = "; ".join(trusted) or names
    detail = f"'{signer}' against the trusted certificates, today and without revocation lists"
    refusal = "no valid signature leads to a trusted certificate that is in date"
    if chained:
        refusal = f"the signer's certificate {_NOT_FOR_SIGNING}"
    return [*steps, Step.compared("signer", detail, [] if trusted else [refusal])]


def _statuses(pdf: Path, roots: list[Any]) -> list[Any]:
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko.sign.validation.settings import KeyUsageConstraints
    from pyhanko_certvalidator import ValidationContext

    usage = KeyUsageConstraints(key_usage=set())  # `_may_sign` judges it, so that a refusal names its cause
    context = ValidationContext(trust_roots=roots, allow_fetching=False)
    signatures = PdfFileReader(io.BytesIO(pdf.read_bytes()), strict=False).embedded_regular_signatures
    return [validate_pdf_signature(each, context, context, key_usage_settings=usage) for each in signatures]


def _breaches(statuses: list[Any]) -> Iterator[str]:
    """Only further signatures may follow a signature, and only time stamps the last."""
    from pyhanko.sign.diff_analysis import ModificationLevel

    if not statuses:
        yield "the signature cannot be found"
    for number, status in enumerate(statuses, 1):
        allowed = ModificationLevel.LTA_UPDATES if number == len(statuses) else ModificationLevel.FORM_FILLING
        if not (status.intact and status.valid):
            yield f"signature {number}: the signed bytes have changed"
        elif status.modification_level is None or status.modification_level > allowed:
            yield f"signature {number}: the file was changed after signing"


def _certificates(paths: Sequence[Path]) -> list[Any]:
    roots = []
    for path in paths:
        _require_pyhanko()
        from pyhanko.keys import load_certs_from_pemder

        try:
            found = list(load_certs_from_pemder([path]))  # type: ignore[no-untyped-call]
            if not [certificate.subject.human_friendly for certificate in found]:
                raise ValueError(path)
        except (OSError, TypeError, ValueError) as error:
            raise InputError("is not a certificate", str(path), cure="Give a PEM or DER file.") from error
        roots += found
    return roots


def _count_signatures(path: Path) -> int:
    with open_pdf(path) as pdf:
        return sum(field.field_type == "/Sig" and "/V" in field.obj for field in pdf.acroform.fields)


def _require_pyhanko() -> None:
    if find_spec("pyhanko") is None:
        raise InputError("signatures need the pyHanko package", cure=_INSTALL)
