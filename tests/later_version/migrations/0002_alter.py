import os

from django.db import migrations


def fail_if_told_to(apps, schema_editor):
    if os.environ.get("FAIL"):
        raise ZeroDivisionError


class Migration(migrations.Migration):
    dependencies = [("later_version", "0001_rewrite")]
    operations = [
        migrations.RunSQL("ALTER TABLE balancing_reply ADD COLUMN later integer"),
        migrations.RunPython(fail_if_told_to),
    ]
