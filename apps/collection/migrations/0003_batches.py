from django.db import migrations, models

# A pass for each tier; the bound ends a loop of products.
_DEPTHS = """
DO $$ BEGIN FOR tier IN 1..20 LOOP
    UPDATE products_product SET depth = tier WHERE id IN (
        SELECT item.product_id FROM products_bomitem item
        JOIN collection_request request ON request.part_id = item.part_id AND request.state <> 'cancelled'
        JOIN products_product source ON source.id = request.source_id AND source.depth = tier - 1
    );
    EXIT WHEN NOT FOUND;
END LOOP; END $$
"""


class Migration(migrations.Migration):
    dependencies = [
        ("collection", "0002_exchange"),
        ("products", "0003_batches"),
    ]

    operations = [
        migrations.AlterField(
            model_name="submission",
            name="format",
            field=models.CharField(blank=True, max_length=20),
        ),
        migrations.AlterField(
            model_name="submission",
            name="remarks",
            field=models.JSONField(default=list),
        ),
        migrations.RunSQL([_DEPTHS]),
    ]
