"""What shapes and walls share."""

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Part:
    """Of a problem. Each is a frozen dataclass, which can say what it is."""

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()

    def parameters(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
