"""The ROS parameters: declared from a `Schema`, and changed only as a whole."""

import array
import contextlib
from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

from rcl_interfaces import msg, srv
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python

from balance_controller.parameters import (
    ROS_PARAMETERS,
    Declaration,
    ProcessOptions,
    declarations,
    split_parameters,
)

_SWITCH = Declaration(False, "")


class Schema:
    """The parameters of a node: the declared fields of two dataclasses.

    The node checks those named in `fixed` itself: they have any type and no default, and are
    read-only. A name there that ends in a dot stands for a whole group.
    """

    def __init__(
        self, settings: type[Any], options: type[ProcessOptions], fixed: Collection[str] = ()
    ) -> None:
        self.settings, self.options, self._fixed = settings, options, fixed
        self.declared = declarations(settings, options)

    def is_fixed(self, name: str) -> bool:
        """Whether `name` is one of `fixed`."""
        return name in self._fixed or name.partition(".")[0] + "." in self._fixed


class Configuration(NamedTuple):
    """All the parameters, checked."""

    settings: Any
    options: Any
    simulated: bool


def declare_parameters(
    node: Node, schema: Schema, own: Collection[str]
) -> tuple[Configuration, list[str]]:
    """Check and declare the parameters of a node that has declared its overrides automatically.

    `own` are the names given to this node in particular. Returns warnings about the others.
    """
    given = _values(node)
    configuration, warnings = _check(schema, given, shared=given.keys() - own)
    for name in given.keys() - ROS_PARAMETERS:
        node.undeclare_parameter(name)
        if schema.is_fixed(name):
            node.declare_parameter(name, given[name], msg.ParameterDescriptor(read_only=True))
    for name, declaration in schema.declared.items():
        value = declaration.check(name, given.get(name, declaration.default))
        node.declare_parameter(name, value, _descriptor(declaration), ignore_override=True)
    return configuration, warnings


def serve_changes(
    node: Node, schema: Schema, apply: Callable[[Configuration], None], log: Callable[[str], object]
) -> None:
    """Answer both set services with all or nothing. `apply` may refuse by raising ValueError.

    rclpy sets the parameters of a request one by one. `ros2 param load` would then fail halfway
    through a valid file, whose target_height lies outside the old height limits, say.
    """

    def change(request: Any) -> msg.SetParametersResult:
        try:
            if changes := _change(node, schema, request.parameters, apply):
                log(f"changed {', '.join(changes)}")
        except ValueError as error:
            return msg.SetParametersResult(successful=False, reason=str(error))
        return msg.SetParametersResult(successful=True)

    def set_each(request: Any, response: Any) -> Any:
        response.results = [change(request)] * len(request.parameters)
        return response

    def set_atomically(request: Any, response: Any) -> Any:
        response.result = change(request)
        return response

    callbacks = {srv.SetParameters: set_each, srv.SetParametersAtomically: set_atomically}
    for service in node.services:
        service.callback = callbacks.get(service.srv_type, service.callback)


def _change(
    node: Node,
    schema: Schema,
    requested: Iterable[msg.Parameter],
    apply: Callable[[Configuration], None],
) -> list[str]:
    current = _values(node)
    wanted = current | {
        parameter.name: _requested_value(schema, parameter) for parameter in requested
    }
    configuration, _ = _check(schema, wanted)
    changed = [name for name in wanted if wanted[name] != current.get(name)]
    for name in changed:
        if name not in current or node.describe_parameter(name).read_only:
            raise ValueError(f"{name} can only be set at start-up")
    if changed:
        apply(configuration)
        node.set_parameters_atomically(
            [Parameter(name, value=type(current[name])(wanted[name])) for name in changed]
        )
    return [f"{name} from {current[name]} to {wanted[name]}" for name in changed]


def _requested_value(schema: Schema, parameter: msg.Parameter) -> Any:
    try:
        value = _plain(parameter_value_to_python(parameter.value))
    except RuntimeError:
        raise ValueError(f"{parameter.name} has no valid type") from None
    declaration = schema.declared.get(parameter.name)
    if declaration and isinstance(declaration.default, float) and isinstance(value, str):
        with contextlib.suppress(ValueError):  # `ros2 param` sends 1e-05 as text, even from a dump
            return float(value)
    return value


def _values(node: Node) -> dict[str, Any]:
    values = {name: node.get_parameter(name).value for name in node.get_parameters_by_prefix("")}
    return {name: _plain(value) for name, value in values.items()}


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, array.array) else value


def _check(
    schema: Schema, values: dict[str, Any], shared: Collection[str] = ()
) -> tuple[Configuration, list[str]]:
    values = {name: value for name, value in values.items() if not schema.is_fixed(name)}
    settings, options, warnings = split_parameters(schema.settings, values, shared, schema.options)
    for name in values.keys() & ROS_PARAMETERS:
        _SWITCH.check(name, values[name])
    return Configuration(settings, options, values["use_sim_time"]), warnings


def _descriptor(declaration: Declaration) -> msg.ParameterDescriptor:
    unit = f" Unit: {declaration.unit}." if declaration.unit else ""
    descriptor = msg.ParameterDescriptor(description=declaration.description + unit)
    if declaration.choices:
        descriptor.additional_constraints = declaration.allowed()
    elif declaration.bounds and isinstance(declaration.default, float):
        low, high = map(float, declaration.bounds)
        descriptor.floating_point_range = [msg.FloatingPointRange(from_value=low, to_value=high)]
    elif declaration.bounds:
        low, high = map(int, declaration.bounds)
        descriptor.integer_range = [msg.IntegerRange(from_value=low, to_value=high, step=1)]
    return descriptor
