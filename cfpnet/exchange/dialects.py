"""Each format, laid flat under PACT 3's names, so that one reader checks them all."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from cfpnet.study import parsers as p
from cfpnet.text import Text

PACT_3, PACT_2, CATENA_X_9, CATENA_X_7 = "PACT 3", "PACT 2", "Catena-X 9", "Catena-X 7"

_FROM_PACT_2 = {
    "declaredUnit": "declaredUnitOfMeasurement",
    "pCfExcludingBiogenic": "pcfExcludingBiogenicUptake",
}
_FROM_CATENA_X_7 = {
    "declaredUnit": "declaredUnitOfMeasurement",
    "pcfExcludingBiogenic": "pcfExcludingBiogenicUptake",
    "extWBCSD_pfStatus": "status",
    "productName": "productNameCompany",
    "carbonContentBiogenic": "biogenicCarbonContent",
    "extWBCSD_fossilCarbonContent": "fossilCarbonContent",
    "extWBCSD_characterizationFactors": "ipccCharacterizationFactors",
    "extWBCSD_packagingEmissionsIncluded": "packagingEmissionsIncluded",
}
# These hold an id or a label of their own, not the footprint's.
_KEPT_WHOLE = {
    *(
        "precedingPfIds",
        "extensions",
        "attestationOfConformance",
        "verification",
        "assurance",
        "dataQualityRating",
    ),
    *("productOrSectorSpecificRules", "secondaryEmissionFactorSources", "crossSectoralStandardsUsed"),
}


@dataclass
class Flat:
    """`paths` say where each field stood in the file."""

    format: str
    fields: dict[str, Any] = field(default_factory=dict)
    paths: dict[str, str] = field(default_factory=dict)

    @property
    def is_per_unit(self) -> bool:
        """PACT 2 and Catena-X 7 give emissions for one unit; their successors for the whole amount."""
        return self.format in (PACT_2, CATENA_X_7)


def flattened(raw: Any) -> Flat:
    document = p.mapping(raw)
    flat = Flat(_format_of(document))
    renamed = {PACT_2: _FROM_PACT_2, CATENA_X_7: _FROM_CATENA_X_7}.get(flat.format, {})
    for path, name, value in _leaves(
        document, "", whole=_KEPT_WHOLE | ({"dqi"} if flat.is_per_unit else set())
    ):
        name = renamed.get(name, name)
        if name not in flat.fields or ".productionStage." in path:
            flat.fields[name], flat.paths[name] = value, path
    if flat.is_per_unit:
        flat.fields["declaredUnitAmount"] = 1
    return flat


def _format_of(document: Mapping[str, Any]) -> str:
    version = str(document.get("specVersion", ""))
    if "scopeOfPcfForm" in document:
        return CATENA_X_9
    if "pcf" in document:
        if "catenax" in version:
            return CATENA_X_7
        if version.startswith(("2.", "3.")):
            return PACT_2 if version[0] == "2" else PACT_3
    cause = Text(
        "this is not a footprint in PACT 3 or 2, or in Catena-X PCF 7 or 9",
        "这不是 PACT 3、PACT 2 或 Catena-X PCF 7、9 格式的碳足迹",
    )
    raise p.invalid(cause, "specVersion")


def _leaves(
    group: Mapping[str, Any], above: str, whole: set[str], depth: int = 0
) -> Iterator[tuple[str, str, Any]]:
    """Catena-X 9 wraps each group in a list of one."""
    for name, value in group.items():
        path = above + name
        is_list_of_groups = isinstance(value, list) and value and isinstance(value[0], dict)
        if name in whole or depth > 8 or not (is_list_of_groups or isinstance(value, dict)):
            if value not in (None, []):
                yield path, name, value
        elif is_list_of_groups and len(value) > 1:
            raise p.invalid(Text("expected one entry, not several", "此处应只有一项"), path)
        else:
            yield from _leaves(value[0] if is_list_of_groups else value, f"{path}.", whole, depth + 1)
