"""A result's notes in a saved file."""

import re
from collections.abc import Sequence

from tronco_nb._io.saved.columns import texts_of
from tronco_nb._io.saved.saved_file import Saved
from tronco_nb._utils.notes import Note, NoteKind

_WORDS_IN_VERSION_2 = {
    r"Some events take no part in the model\.": NoteKind.SET_ASIDE,
    r"Left out \S+ of \S+ samples, which were not measured": NoteKind.UNMEASURED,
}


def encode_notes(notes: Sequence[Note]) -> Saved:
    return {"notes": list(notes), "note_kinds": [note.kind.value for note in notes]}


def decode_notes(saved: Saved) -> tuple[Note, ...]:
    """Return the notes. Version 1 has none, and version 2 has only their words."""
    if "note_kinds" in saved:
        texts, kinds = texts_of(saved["notes"]), list(map(NoteKind, saved["note_kinds"]))
    else:
        texts = texts_of(saved.get("notes", ()))
        kinds = [_kind_in_version_2(text) for text in texts]
    return tuple(Note(text, kind) for text, kind in zip(texts, kinds, strict=True))


def _kind_in_version_2(text: str) -> NoteKind:
    matching = (kind for words, kind in _WORDS_IN_VERSION_2.items() if re.match(words, text))
    return next(matching, NoteKind.GENERAL)
