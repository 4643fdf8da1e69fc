"""What to do about each cause in a migration report."""

_ADVICE = {
    ("unmapped", "not-carried"): (
        "No rule reads this content, so the result lacks it. If you need it, bind it in your own mapping "
        "and pass --mappings. If it says nothing about the values, name it there under ignore."
    ),
    ("left-out", "not-kept", "not-compared", "missing-left-out"): (
        "The target format has no place for this. Check whether the receiver needs it. If so, keep the "
        "original files, or choose a target that holds more, such as canonical."
    ),
    ("approximated", "quality-wording", "reworded", "product-changed"): (
        "The target has no word of the same meaning, so the nearest was written. Tell the receiver."
    ),
    ("rounded", "negative", "nature-lost", "formula-not-expressible", "status-not-expressible"): (
        "The target would state something else than the source. Choose another target, or pass --allow-loss "
        "if the receiver accepts the change."
    ),
    ("cannot-write",): (
        "The target needs something that the source lacks. If the message names an option, such as --sender, "
        "--unit or --area, run again with it. Otherwise choose another target."
    ),
    ("no-such-document",): "The target format has no such document. Migrate these files to another format.",
    ("unknown-document",): (
        "No mapping reads this type or version of message. Move these files aside, or write a mapping "
        "and pass --mappings."
    ),
    ("unknown-format", "not-a-file"): "These files are not market messages. Move them out of the folder.",
    ("cut-off", "not-well-formed", "not-json", "not-csv", "unreadable", "no-envelope", "no-message"): (
        "These files are damaged or incomplete. Fetch them again from the archive or from their sender."
    ),
    ("encoding", "invalid-character"): "Save these files again in the encoding that they declare.",
    ("too-large", "nested-zip"): "Unpack or split these files, and run again.",
    ("silent-change", "read-back", "mapping"): (
        "This is a fault of a mapping or of marktgate, so no result was stored. If you passed --mappings, "
        "check them with marktgate mappings lint. Otherwise report the fault with one of these files."
    ),
    ("crashed", "interrupted"): "These files were not finished. Run again, with --jobs 1 if memory is short.",
    ("cannot-store",): "Check that the output folder can be written and has room, and run again.",
}
_FOR_A_FAULTY_FILE = (
    "These files break a rule of their format. marktgate explain FILE shows the place. "
    "Correct the file, or ask its sender for a new one."
)
_BY_CODE = {code: text for codes, text in _ADVICE.items() for code in codes}


def advice_for(code: str) -> str:
    return _BY_CODE.get(code, _FOR_A_FAULTY_FILE)
