"""Compare the reading of every public MusicXML score with partitura's, note by note.

    python benchmarks/oracle.py

Prints each cause of difference with its count, and exits with 1 if one is unexplained.
partitura's readings are kept in the temporary folder, so a second run is several times quicker.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tqdm import tqdm

from agogic.score import InputError

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import corpus
from support.second_reading import compare


def main() -> int:
    paths = sorted((corpus("formats") / "musicxmlTestSuite").glob("[0-9]*"))
    paths += [
        path for name in ("asap-train", "asap-dev", "batik") for path in sorted(corpus(name).glob("*/*.musicxml"))
    ]
    cache = Path(tempfile.gettempdir(), "agogic-partitura")
    cache.mkdir(exist_ok=True)
    causes, files = Counter[str](), Counter[str]()
    for path in tqdm(paths, disable=None):
        try:
            found = compare(path, cache)
        except InputError as error:
            tqdm.write(f"refused: {error}")
            continue
        causes += found
        files.update(found.keys())
        if unexplained := [cause for cause in found if cause.startswith("unexplained")]:
            tqdm.write(f"{path}: {', '.join(unexplained)}")
    print(len(paths), "files")
    for cause, count in causes.most_common():
        print(f"{count:8} in {files[cause]:3} files  {cause}")
    return any(cause.startswith("unexplained") for cause in causes)


if __name__ == "__main__":
    sys.exit(main())
