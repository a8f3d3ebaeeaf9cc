from typing import Any

from django.db import migrations, models


def add_up_fees(apps: Any, editor: Any) -> None:
    with editor.connection.cursor() as cursor:
        for close in apps.get_model("balancing", "Close").objects.all():
            cursor.execute(
                "SELECT flow_month, kind, COUNT(*), SUM(ccf), SUM(amount) FROM balancing_customerfee "
                "WHERE close_month = %s AND batch = %s GROUP BY flow_month, kind",
                [close.month.key, close.version],
            )
            totals = sorted([month, kind, *map(int, sums)] for month, kind, *sums in cursor.fetchall())
            type(close).objects.filter(pk=close.pk).update(fee_totals=totals)


class Migration(migrations.Migration):
    dependencies = [("balancing", "0013_enrollment_cutoff")]

    operations = [
        migrations.AddField(
            model_name="close",
            name="fee_totals",
            field=models.JSONField(
                default=list,
                editable=False,
                help_text="Rows of flow month, kind, count, Ccf and amount, as the fees' columns hold them.",
            ),
        ),
        migrations.RunPython(add_up_fees, migrations.RunPython.noop),
    ]
