"""What a product's rule expects it to have, and which of that it has so far."""

from collections import Counter
from dataclasses import dataclass

from apps.factors.matching import match_materials, normalised
from apps.factors.models import Factor
from apps.products.models import Product
from apps.products.selectors import leaves
from cfpnet.text import Text


@dataclass(frozen=True)
class Expected:
    key: str
    name: Text
    found: int
    factor: Factor | None = None


def starting_point(product: Product) -> dict[str, list[Expected]]:
    rule = product.product_rule
    columns = ("factor", "details__material_class", "details__key_part")
    entries = [
        *product.bom_items.values_list("part__name", *columns),
        *product.lines.values_list("name", *columns),
    ]
    names, factors, classes, key_parts = (Counter(entry[at] for entry in entries) for at in range(4))
    stages = Counter(product.lines.values_list("stage", flat=True)) + Counter(
        materials=leaves(product).count()
    )
    usual = match_materials(product.organisation_id, (name.en for name in rule.material_classes.values()))
    spellings = Counter({normalised(name): count for name, count in names.items()})

    def material_class(key: str, name: Text) -> Expected:
        factor = usual[name.en]
        return Expected(key, name, classes[key] or (factors[factor.pk] if factor else 0), factor)

    return {
        "stages": [Expected(key, name, stages[key]) for key, name in rule.stage_names.items()],
        "material_classes": [material_class(key, name) for key, name in rule.material_classes.items()],
        "key_parts": [
            Expected(
                key, name, key_parts[key] or spellings[normalised(name.en)] or spellings[normalised(name.zh)]
            )
            for key, name in rule.key_parts.items()
        ],
    }
