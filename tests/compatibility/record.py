"""Records the installed release, once: python -m tests.compatibility.record"""

import json
import pickle
import shutil
from pathlib import Path

import bnpci
from tests.compatibility import samples, surface

HERE = Path(__file__).parent


def record(folder):
    folder.mkdir(parents=True)  # A release that is on record is never recorded again.
    (folder / "promises.txt").write_text("\n".join(surface.promises()) + "\n", encoding="utf-8")
    results, stored = samples.results(), folder / "stored"
    stored.mkdir()
    for name, value in (results | samples.host_tests()).items():
        (stored / f"{name}.pickle").write_bytes(pickle.dumps(value))
    contents = {name: samples.contents(result) for name, result in results.items()}
    (folder / "contents.json").write_text(json.dumps(contents) + "\n", encoding="utf-8")
    for name in samples.EXPORTED:
        for ending in samples.EXPORTS:
            results[name].save(stored / f"{name}.{ending}")
    for ending, name in samples.GRAPH_EXPORTS.items():
        results[name].save(stored / f"{name}.{ending}")
    for example in ("cpp", "cython"):
        shutil.copytree(HERE.parent.parent / "examples" / example, folder / example)
    (folder / "include/bnpci").mkdir(parents=True)
    shutil.copy(Path(bnpci.get_include(), "bnpci/capi.h"), folder / "include/bnpci")
    shutil.copy(Path(bnpci.__file__).with_suffix(".pxd"), folder / "include/bnpci")


if __name__ == "__main__":
    record(HERE / "releases" / bnpci.__version__)
