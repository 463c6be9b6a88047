from glob import glob

from setuptools import setup

NAME = "wayfield_ros"

setup(
    name=NAME,
    version="0.1.0",
    packages=[NAME],
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *((f"share/{NAME}/{kind}", glob(f"{kind}/*")) for kind in ("config", "launch", "rviz")),
    ],
    entry_points={"console_scripts": [f"node = {NAME}:node", f"simulator = {NAME}:simulator"]},
)
