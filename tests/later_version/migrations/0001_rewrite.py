from django.db import migrations


def rewrite(apps, schema_editor):
    apps.get_model("sellers", "Act").objects.update(reason="rewritten")
    questions = apps.get_model("balancing", "Question").objects
    apps.get_model("balancing", "Reply").objects.update(question=questions.order_by("id").first())


class Migration(migrations.Migration):
    dependencies = [("balancing", "0001_initial")]
    operations = [migrations.RunPython(rewrite)]
