"""Names for the columns of a table, and cells for the columns that are made."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from studio.data.tables.cells import meaning
from studio.data.tables.grid import Vocabulary, position_type
from studio.distances import Indices


def column_names(headings: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    """Distinct names, from as few of the header's lower rows as tell the columns apart."""
    names = [""] * len(headings)
    for depth in range(1, len(headings[0]) + 1):
        names = [" ".join(dict.fromkeys(filter(None, parts[-depth:]))) for parts in headings]
        if all(names) and len(set(names)) == len(names):
            break
    seen: Counter[str] = Counter()
    for place, name in enumerate(names):
        names[place] = name = name or f"Column {place + 1}"
        while seen[names[place]]:
            seen[name] += 1
            names[place] = f"{name} [{seen[name]}]"
        seen[names[place]] += 1
    return tuple(names)


def with_texts(vocabulary: Vocabulary, texts: Sequence[str]) -> tuple[Vocabulary, Indices]:
    """The vocabulary with these texts in it, and the position of each."""
    wanted = set(texts)
    places = {text: place for place, text in enumerate(vocabulary.texts) if text in wanted}
    if new := [text for text in dict.fromkeys(texts) if text not in places]:
        places |= {text: len(vocabulary.texts) + place for place, text in enumerate(new)}
        kinds, with_point, with_comma = np.array([meaning(text) for text in new]).T
        vocabulary = Vocabulary(
            np.concatenate([vocabulary.texts, np.array(new, dtype=object)]),
            np.concatenate([vocabulary.kinds, kinds.astype(np.uint8)]),
            np.concatenate([vocabulary.with_point, with_point]),
            np.concatenate([vocabulary.with_comma, with_comma]),
        )
    return vocabulary, np.array([places[text] for text in texts], position_type(len(vocabulary.texts)))
