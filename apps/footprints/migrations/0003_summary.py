from typing import Any

from django.db import migrations

import apps.core.fields
from apps.footprints.summary import summary_of


def summarise(registry: Any, editor: Any) -> None:
    calculations = registry.get_model("footprints", "Calculation").objects
    editor.execute("ALTER TABLE footprints_calculation DISABLE TRIGGER append_only")
    for pk, study, result in calculations.values_list("pk", "study", "result").iterator(200):
        calculations.filter(pk=pk).update(summary=summary_of(study, result))
    editor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    editor.execute("ALTER TABLE footprints_calculation ENABLE TRIGGER append_only")


class Migration(migrations.Migration):
    dependencies = [("footprints", "0002_batches")]

    operations = [
        migrations.AddField(
            "calculation", "summary", apps.core.fields.PackedJSONField(default=dict), preserve_default=False
        ),
        migrations.RunPython(summarise, migrations.RunPython.noop),
    ]
