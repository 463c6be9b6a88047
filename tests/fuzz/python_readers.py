"""libFuzzer targets, through Atheris, for the readers that are written in Python.

Usage: python_readers.py tracks|bag FOLDER [libFuzzer's flags]. The folder is seeded, and keeps what
the fuzzer learns.
"""

import sys
import warnings
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris
import numpy as np

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("bags", "io")]
with atheris.instrument_imports(include=["wayfield"], enable_loader_override=False):
    import recordings
    from test_track_files import TABLE, XML

    from wayfield import InputError
    from wayfield.bags.bag import Bag, decoded
    from wayfield.predictor.track_files import read_recordings
    from wayfield.predictor.tracks import Tracks
    from wayfield.ros.clouds import sweep_of_cloud, sweep_of_laser


def track_seeds(scratch):
    yield from (TABLE.encode(), TABLE.encode("utf-16"), XML.encode())
    yield TABLE.replace(",", ";").replace(".", ",").encode()


def read_tracks(content, scratch):
    path = scratch / ("a.xml" if b"<" in content[:9] else "a.csv")
    path.write_bytes(content)
    assert np.isfinite(Tracks.of(read_recordings([path])).position).all()


def bag_seeds(scratch):
    messages = [recordings.mounting(), recordings.cloud(recordings.START, np.ones((3, 3), "f"))]
    messages.append(recordings.laser_scan(recordings.START, [1, 2, np.inf], time_increment=0.01))
    sweep = np.ones((3, 3)), "t", np.uint32([0, 10**7, 10**8])
    messages.append(recordings.timed_cloud(recordings.START, *sweep))
    yield recordings.write(scratch / "a.bag", messages).read_bytes()
    for compression in (None, "LZ4", "ZSTD"):
        yield recordings.write(scratch / "a.mcap", messages, "loose", compression).read_bytes()
    for kind, ending in (("mcap", "mcap"), ("sqlite", "db3")):
        yield (recordings.write(scratch / kind, messages, kind) / f"{kind}.{ending}").read_bytes()


def read_bag(content, scratch):
    path = scratch / "fuzzed.bag"
    path.write_bytes(content)
    with closing(Bag(path)) as bag:
        for record in bag.records([channel.topic for channel in bag.counts]):
            with suppress(InputError):
                message = decoded(record)
                if record.channel.type.endswith("/PointCloud2"):
                    sweep_of_cloud(message)
                if record.channel.type.endswith("/LaserScan"):
                    sweep_of_laser(message)


def main():
    name, corpus = sys.argv[1], Path(sys.argv[2])
    seeds, read = {"tracks": (track_seeds, read_tracks), "bag": (bag_seeds, read_bag)}[name]
    corpus.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as folder:
        for index, seed in enumerate(seeds(Path(folder))):
            (corpus / f"seed-{index}").write_bytes(seed)
        warnings.simplefilter("error", RuntimeWarning)

        def one_input(content):
            try:
                read(content, Path(folder))
            except InputError as error:
                assert "\n" not in str(error)

        atheris.Setup([sys.argv[0], *sys.argv[2:]], one_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
