"""Which of the manual's commands are run, and how. Keys are regular expressions."""

# What is safe to run in a scratch folder. Any other command must be in ELSEWHERE, or the test fails
# without running it: it might install something, or speak on the network.
OWN_COMMANDS = (
    "batch|check|config|drive|init|learn|localize|map|perceive|replay|scenarios|sweep|town"
)
RUN_HERE = rf"(build/)?wayfield ({OWN_COMMANDS})\b(?!.*--scheduler)|scripts/screenshot|make demo\b"

# Run with a change, to fit a test.
CHANGED = {
    r"--seeds \d+": "--seeds 2",
    # A town is driven empty, since a trip in traffic may end in a fault.
    r"^((build/)?wayfield town)( --out \S+)? *(#.*)?$": r"\1\3 --trips 1 --density 0",
    r"( --trips?) \d+ (--seed|--out)": r"\1 1 --density 0 \2",
    r"^(wayfield learn predictor DATA[^#]*)": r"\1 --steps 2",
    # The program is built already.
    r"^make demo": 'make --file "$CHECKOUT/Makefile" --old-file build demo',
}

# They need the public data sets, ROS, an installation or many minutes. For each, the file that does
# run it, and the text with which it does so.
ELSEWHERE = {
    r"^make test\b": (".ci/run", "make test"),
    r"^make bench DATA=": ("Makefile", "\nbench:"),
    r"^make papers\b": ("Makefile", "\npapers:"),
    r"^make town DATA=": ("Makefile", "\ntown:"),
    r"^make evaluate DATA=": ("Makefile", "\nevaluate:"),
    r"^\.venv-peers/bin/python bench/evaluate_commonroad": ("Makefile", "_commonroad.py"),
    r"^scripts/install-packages build$": ("scripts/check-packages", 'install-packages" build'),
    r"^pip install \.$": ("scripts/check-packages", "git+file://"),
    r"^cmake -S \. -B build -G": ("scripts/check-packages", "cmake -S source -B source/build"),
    r"^cmake --build build$": ("scripts/check-packages", "cmake --build source/build"),
    r"^cmake --install build ": ("scripts/check-packages", "cmake --install source/build"),
    r"^cpack ": ("scripts/check-packages", "cpack --config"),
    r"^sudo apt-get install \./build/wayfield_": ("scripts/check-packages", "install ./deb/"),
    r"^scripts/install-packages cross$": ("scripts/check-cpus", "install-packages"),
    r"^scripts/unpack-arm64 ": ("scripts/check-cpus", "scripts/unpack-arm64"),
    r"^cmake -S \. -B build-aarch64 ": ("scripts/check-cpus", "--toolchain cmake/aarch64.cmake"),
    r"^cmake --build build-aarch64$": ("scripts/check-cpus", "cmake --build"),
    r"^wayfield ros (simulator|node) ": ("tests/ros/test_node.py", "test_drives_double_lane"),
    r"^colcon build$": ("scripts/check-ros", "colcon build"),
}
