"""Prints, as JSON, the processes that a launch file would start. It stands in for ROS 2's launch packages.

Usage: dry_launch.py PREFIX FILE.launch.py [NAME:=VALUE ...]

PREFIX is a scratch folder that plays the installation. Parameter files are written there.
"""

import json
import runpy
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

Scalar = bool | int | float | str


@dataclass
class LaunchContext:
    launch_configurations: dict[str, str]


@dataclass
class LaunchConfiguration:
    name: str


@dataclass
class IfCondition:
    argument: LaunchConfiguration

    def evaluate(self, context: LaunchContext) -> bool:
        return {"true": True, "1": True, "false": False, "0": False}[
            context.launch_configurations[self.argument.name].lower()
        ]


@dataclass
class ParameterValue:
    value: Scalar
    value_type: type


class Action:
    def perform(self, context: LaunchContext) -> Sequence["Action"]:
        return []


class Shutdown(Action):
    pass


@dataclass
class DeclareLaunchArgument(Action):
    name: str
    default_value: str | None
    description: str

    def perform(self, context: LaunchContext) -> Sequence[Action]:
        if self.default_value is not None:
            context.launch_configurations.setdefault(self.name, self.default_value)
        return []


@dataclass
class OpaqueFunction(Action):
    function: Callable[[LaunchContext], Sequence[Action]]

    def perform(self, context: LaunchContext) -> Sequence[Action]:
        return self.function(context)


@dataclass
class LaunchDescription(Action):
    actions: Sequence[Action]

    def perform(self, context: LaunchContext) -> Sequence[Action]:
        return self.actions


@dataclass(kw_only=True)
class ExecuteProcess(Action):
    cmd: Sequence[str] = ()
    name: str = ""
    additional_env: Mapping[str, str] = field(default_factory=dict)
    output: str = ""
    on_exit: Action | None = None

    def command(self) -> Sequence[str]:
        return self.cmd

    def perform(self, context: LaunchContext) -> Sequence[Action]:
        print(json.dumps({"command": self.command(), "env": self.additional_env}))
        return []


@dataclass(kw_only=True)
class Node(ExecuteProcess):
    package: str
    executable: str
    namespace: str
    arguments: Sequence[str] = ()
    ros_arguments: Sequence[str] = ()
    parameters: Sequence[str | Mapping[str, ParameterValue | Scalar]] = ()
    remappings: Sequence[tuple[str, str]] = ()

    def command(self) -> Sequence[str]:
        words = [self.executable, *self.arguments, "--ros-args", *self.ros_arguments]
        if self.namespace:
            words += ["-r", "__ns:=/" + self.namespace.lstrip("/")]
        for parameters in self.parameters:
            words += ["--params-file", parameters if isinstance(parameters, str) else write(parameters)]
        for source, target in self.remappings:
            words += ["-r", f"{source}:={target}"]
        return words


def write(parameters: Mapping[str, ParameterValue | Scalar]) -> str:
    values = {name: p.value if isinstance(p, ParameterValue) else p for name, p in parameters.items()}
    with tempfile.NamedTemporaryFile("w", dir=sys.argv[1], suffix=".yaml", delete=False) as file:
        json.dump({"/**": {"ros__parameters": values}}, file)
        return file.name


def get_package_prefix(package: str) -> str:
    return sys.argv[1]


def get_package_share_directory(package: str) -> str:
    return str(Path(__file__).resolve().parents[2])


def perform(action: Action, context: LaunchContext) -> None:
    for following in action.perform(context):
        perform(following, context)


def main() -> None:
    packages = ModuleType("packages")
    packages.__dict__.update(globals())
    for name in [
        "ament_index_python",
        "ament_index_python.packages",
        "launch",
        "launch.actions",
        "launch.conditions",
        "launch.substitutions",
        "launch_ros",
        "launch_ros.actions",
        "launch_ros.parameter_descriptions",
    ]:
        sys.modules[name] = packages
    given = dict(argument.split(":=", 1) for argument in sys.argv[3:])
    perform(runpy.run_path(sys.argv[2])["generate_launch_description"](), LaunchContext(given))


if __name__ == "__main__":
    main()
