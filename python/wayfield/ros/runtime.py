"""What both nodes need of rclpy: messages from dictionaries, topics, and settings as parameters."""

import array
import importlib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions

import wayfield as wf
from wayfield.ros.messages import Fields, Topic

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Before Iron.
    from rclpy.qos_event import SubscriptionEventCallbacks

# Parameters of rclpy's own.
FOREIGN = ("use_sim_time", "qos_overrides.", "start_type_description_service")


class Option(NamedTuple):
    """A node's parameter that is no setting."""

    default: bool | int | float | str
    meaning: str
    changes: bool = False  # While the node runs.


@cache
def message_class(name: str) -> Any:
    """By "package/msg/Type" or "package/Type"."""
    package, *_, kind = name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), kind)


def is_installed(topic: Topic) -> bool:
    try:
        message_class(topic.type)
    except ModuleNotFoundError:
        return False
    return True


def filled(message: Any, fields: Fields) -> Any:
    for name, value in fields.items():
        present = getattr(message, name)
        if isinstance(value, dict):
            filled(present, value)
        elif isinstance(value, list) and all(isinstance(each, str) for each in value):
            setattr(message, name, value)
        elif isinstance(value, list):
            sequence = message.get_fields_and_field_types()[name]
            item = message_class(sequence.removeprefix("sequence<").removesuffix(">"))
            setattr(message, name, [filled(item(), each) for each in value])
        elif isinstance(value, np.ndarray):
            setattr(message, name, array.array(present.typecode, value.tobytes()))
        else:
            setattr(
                message,
                name,
                bytes([value]) if isinstance(present, bytes) else type(present)(value),
            )
    return message


def latched(depth: int = 1) -> QoSProfile:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def sensor_data(depth: int) -> QoSProfile:
    """Best effort, which hears reliable publishers too."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class Port:
    """A node's topics."""

    def __init__(self, node: Node, published: Sequence[Topic]) -> None:
        self._node = node
        self.publishers = {
            topic: node.create_publisher(
                message_class(topic.type), topic.name, latched() if topic.latched else 1
            )
            for topic in published
        }

    def is_heard(self, topic: Topic) -> bool:
        return topic in self.publishers and self.publishers[topic].get_subscription_count() > 0

    def publish(self, topic: Topic, fields: Fields) -> None:
        if topic in self.publishers:
            self.publishers[topic].publish(filled(message_class(topic.type)(), fields))

    def subscribe(
        self, topic: Topic, callback: Callable[[Any], None], qos: QoSProfile | int
    ) -> None:
        """The parameters under `qos_overrides` outrank `qos`."""
        self._node.create_subscription(
            message_class(topic.type),
            topic.name,
            callback,
            qos,
            qos_overriding_options=QoSOverridingOptions.with_default_policies(),
        )

    def subscribe_latched_or_not(self, topic: Topic, callback: Callable[[Any], None]) -> None:
        """No one profile hears both, so there are two, and a message may come twice."""
        self.subscribe(topic, callback, 1)
        silent = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._node.create_subscription(
            message_class(topic.type), topic.name, callback, latched(), event_callbacks=silent
        )


class MatchingSubscription:
    """Reliable while all publishers are: best effort loses large messages piece by piece."""

    DEPTH = 5

    def __init__(self, node: Node, topic: Topic, callback: Callable[[Any], None]) -> None:
        self.is_reliable = False
        self._node, self._topic, self._callback = node, topic, callback
        self._name = node.resolve_topic_name(topic.name)
        self._given = node.get_parameters_by_prefix(f"qos_overrides.{self._name}.subscription")
        self._subscription: Any = None
        self.match()

    def match(self) -> None:
        """Call it now and then, since publishers come and go."""
        offers = self._node.get_publishers_info_by_topic(self._name)
        kinds = {offer.qos_profile.reliability for offer in offers}
        is_reliable = kinds == {ReliabilityPolicy.RELIABLE} if kinds else self.is_reliable
        if "reliability" in self._given:
            wish = self._given["reliability"].value
            if wish not in ("reliable", "best_effort"):
                raise wf.InputError(f"qos_overrides: {wish!r} is neither reliable nor best_effort")
            is_reliable = wish == "reliable"
        if self._subscription is not None:
            if is_reliable == self.is_reliable:
                return
            self._node.destroy_subscription(self._subscription)
        depth = self._given["depth"].value if "depth" in self._given else self.DEPTH
        self.is_reliable = is_reliable
        self._subscription = self._node.create_subscription(
            message_class(self._topic.type),
            self._topic.name,
            self._callback,
            QoSProfile(depth=depth) if is_reliable else sensor_data(depth),
        )


def given_parameters(name: str) -> tuple[Node, dict[str, Any]]:
    """A node, and the parameters that were given for it, none of which is declared yet."""
    node = Node(name, automatically_declare_parameters_from_overrides=True)
    given = {
        key: parameter.value
        for key, parameter in node.get_parameters_by_prefix("").items()
        if not key.startswith(FOREIGN)
    }
    for key in given:
        node.undeclare_parameter(key)
    return node, given


def declare_options(node: Node, options: Mapping[str, Option], given: dict[str, Any]) -> Fields:
    """Takes them out of `given`, and returns their values."""
    values = {}
    for name, (default, meaning, changes) in options.items():
        value = given.pop(name, default)
        if isinstance(value, list | array.array):
            value = ",".join(map(str, value))
        if type(value) is not type(default) and (type(value), type(default)) != (int, float):
            raise wf.InputError(f"parameters: {name}: {value!r} is no {type(default).__name__}")
        values[name] = type(default)(value)
        descriptor = ParameterDescriptor(description=meaning, read_only=not changes)
        node.declare_parameter(name, values[name], descriptor, ignore_override=True)
    return values


def declare_settings(
    node: Node, config: wf.Config, settings: Sequence[wf.Setting], read_only: bool
) -> None:
    """With the values in force. Any type is taken, so that 5 will do for 5.0."""
    for setting in settings:
        descriptor = ParameterDescriptor(
            description=setting.meaning,
            additional_constraints=f"{setting.range} {setting.unit}".strip(),
            read_only=read_only,
            dynamic_typing=True,
        )
        node.declare_parameter(setting.name, config[setting.name], descriptor, ignore_override=True)


def run_node(main: Callable[[], int], arguments: list[str]) -> int:
    """Runs `main` with ROS up. Ctrl-C and SIGTERM end a node well."""
    try:
        rclpy.init(args=["wayfield", *arguments])
    except Exception as error:  # rclpy does not export the classes of these.
        raise wf.InputError(f"ROS cannot start: {error}") from None
    try:
        return main()
    except (KeyboardInterrupt, ExternalShutdownException):
        return 0
    except Exception:
        if rclpy.ok():
            raise
        return 0  # A signal closed the context under a call.
    finally:
        rclpy.try_shutdown()
