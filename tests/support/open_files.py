"""A small OpenDRIVE road, and an OpenSCENARIO test on it with its catalogue and variation."""

from pathlib import Path

LANE = '<lane id="{}" type="driving"><width sOffset="0" a="3.5"/></lane>'
ROAD = f"""<OpenDRIVE><road id="1" length="200">
<planView><geometry s="0" x="0" y="0" hdg="0" length="200"><line/></geometry></planView>
<lanes><laneSection s="0"><right>{LANE.format(-1)}</right></laneSection></lanes>
</road></OpenDRIVE>
"""
CATALOG = """<Catalog name="cars"><Vehicle name="car" vehicleCategory="car">
<BoundingBox><Center x="1" y="0" z="0.7"/><Dimensions length="4" width="1.8" height="1.4"/>
</BoundingBox><Performance maxSpeed="50" maxAcceleration="4" maxDeceleration="9"/>
</Vehicle></Catalog>"""
CAR = '<CatalogReference catalogName="cars" entryName="car"/>'
PLACE = """<PrivateAction><TeleportAction><Position><LanePosition roadId="1" laneId="-1" {}/>
</Position></TeleportAction></PrivateAction>"""
SCENARIO = f"""<ParameterDeclarations>
<ParameterDeclaration name="Speed" parameterType="double" value="18"/>
<ParameterDeclaration name="Overlap" parameterType="double" value="100"/>
</ParameterDeclarations>
<CatalogLocations><VehicleCatalog><Directory path="catalogs"/></VehicleCatalog></CatalogLocations>
<RoadNetwork><LogicFile filepath="road.xodr"/></RoadNetwork>
<Entities><ScenarioObject name="Ego">{CAR}</ScenarioObject>
<ScenarioObject name="Target">{CAR}</ScenarioObject></Entities>
<Storyboard><Init><Actions>
<Private entityRef="Target">{PLACE.format('s="32" offset="${1.8 - 0.018 * $Overlap}"')}</Private>
<Private entityRef="Ego">{PLACE.format('s="10"')}
<PrivateAction><LongitudinalAction><SpeedAction>
<SpeedActionDynamics dynamicsShape="step" dynamicsDimension="time" value="0"/>
<SpeedActionTarget><AbsoluteTargetSpeed value="${{$Speed / 3.6}}"/></SpeedActionTarget>
</SpeedAction></LongitudinalAction></PrivateAction></Private></Actions></Init>
<StopTrigger><ConditionGroup><Condition><ByValueCondition>
<SimulationTimeCondition rule="greaterThan" value="5"/>
</ByValueCondition></Condition></ConditionGroup></StopTrigger></Storyboard>"""
AXIS = """<DeterministicSingleParameterDistribution parameterName="{}"><DistributionSet>
<Element value="{}"/><Element value="{}"/>
</DistributionSet></DeterministicSingleParameterDistribution>"""


def write_suite(folder: Path, speeds=(18, 90)) -> None:
    """A car stands 18 m ahead. speeds.xosc has two speeds in km/h, by two overlaps."""
    axes = AXIS.format("Speed", *speeds) + AXIS.format("Overlap", 75, 100)
    variation = f"""<ParameterValueDistribution><ScenarioFile filepath="stopped-car.xosc"/>
<Deterministic>{axes}</Deterministic></ParameterValueDistribution>"""
    (folder / "catalogs").mkdir(parents=True, exist_ok=True)
    (folder / "road.xodr").write_text(ROAD)
    files = {"catalogs/cars": CATALOG, "stopped-car": SCENARIO, "speeds": variation}
    for name, content in files.items():
        header = '<FileHeader revMajor="1" revMinor="2"/>'
        (folder / f"{name}.xosc").write_text(f"<OpenSCENARIO>{header}\n{content}\n</OpenSCENARIO>")
