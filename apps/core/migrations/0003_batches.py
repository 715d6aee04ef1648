from django.db import migrations, models

_JOBS_TAKE_IDS = """
UPDATE core_job SET queue = 'outgoing' WHERE queue = 'mail';
UPDATE core_job SET payload = jsonb_build_object('ids', payload -> 'product_ids')
    WHERE subscriber IN ('footprints.recalculate', 'footprints.check') AND payload ? 'product_ids';
UPDATE core_job SET subscriber = 'collection.follow_declarations' WHERE subscriber = 'collection.pass_on';
UPDATE core_job SET payload = jsonb_build_object('ids', jsonb_build_array(payload -> 'declaration_id'))
    WHERE subscriber IN ('collection.follow_declarations', 'collection.follow_withdrawal')
    AND payload ? 'declaration_id';
"""


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_guards_and_cache"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="held",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="job",
            name="rank",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="job",
            name="wave",
            field=models.UUIDField(null=True),
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(
                condition=models.Q(("state__in", ["queued", "running"])), fields=["wave"], name="job_wave"
            ),
        ),
        migrations.RunSQL(_JOBS_TAKE_IDS),
    ]
