import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from sellers.exports import write_csv
from sellers.figures import counted
from sellers.files.loading import RefusedFile, load_file
from sellers.files.options import DATE_ORDERS, DECIMAL_MARKS, PRICE_DATES, Options
from sellers.files.originals import error_sheet
from sellers.files.registry import kinds
from sellers.files.report import Report
from sellers.management.base import CitygateCommand
from sellers.refusal import Refusal


def mapping(text: str) -> tuple[str, str]:
    name, equals, heading = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write it as NAME=HEADING, such as ccf=Qty")
    return name.strip(), heading


class Command(CitygateCommand):
    help = "Loads each file whole or not at all, stopping at the first that is refused."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", metavar="KIND", help=", ".join(kinds()))
        add("files", metavar="FILE", nargs="+", type=Path)
        add("--dry-run", action="store_true", help="say what would happen and store nothing")
        add("--again", action="store_true", help="load a file that has been loaded before")
        add("--hold", action="store_true", help="load the good rows and hold the others as exceptions")
        add("--errors", type=Path, metavar="CSV", help="write every faulty row there, beside its cause")
        add("--unit", help="of usage that names none: ccf, mcf, therms or dth; of weather: F, C or tenths-C")
        add("--account", help="of usage that names none")
        ends = parser.add_mutually_exclusive_group().add_argument
        ends(
            "--end-inclusive", action="store_const", const=True, help="end dates are the last day of service"
        )
        ends(
            "--end-exclusive",
            action="store_const",
            const=False,
            dest="end_inclusive",
            help="or the day after",
        )
        add("--point", help="the index point of a file with one series of prices")
        add("--dates", choices=PRICE_DATES, help="whether prices are dated by their flow or their trade")
        add("--date-order", choices=DATE_ORDERS)
        add("--decimal", choices=DECIMAL_MARKS)
        add("--encoding", help="of text that is not UTF-8, UTF-16 or Windows-1252")
        add("--sheet", help="where several could be meant")
        add(
            "--widths",
            metavar="NAME=FROM-TO[:DECIMALS],…",
            help="the columns of a fixed-width file, which are remembered",
        )
        add("--column", type=mapping, action="append", dest="columns", metavar="NAME=HEADING")
        add(
            "--ignore",
            action="append",
            default=[],
            metavar="HEADING",
            help="a column that makes no difference",
        )
        add("--remember", action="store_true", help="read later files with these headings the same way")

    def handle(self, *args: Any, kind: str, files: list[Path], **given: Any) -> None:
        given["columns"] = dict(given["columns"] or ())
        options = {field.name: given[field.name] for field in fields(Options)}
        how = {name: given[name] for name in ("dry_run", "again", "hold", "remember")}
        for number, path in enumerate(files, start=1):
            try:
                self.tell(path, load_file(kind, path, by=self.by, **how, **options), how["dry_run"])
            except Refusal as refusal:
                lines = [f"{path.name} was refused; nothing in it was stored."]
                lines += [f"- {problem}" for problem in refusal.problems]
                if isinstance(refusal, RefusedFile):
                    lines += self.list_errors(refusal, path, Options(**options), given["errors"])
                if rest := files[number:]:
                    lines.append(f"Not tried: {', '.join(other.name for other in rest)}.")
                raise CommandError("\n".join(lines)) from None
        if not how["dry_run"] and (step := kinds()[kind].follow_up()):
            self.stdout.write(f"{step.text} {step.label} with: {step.command}")

    def tell(self, path: Path, report: Report, dry_run: bool) -> None:
        if report.already_loaded:
            self.stdout.write(f"{path.name}: skipped, {report.already_loaded}. --again loads it again.")
            return
        lines = [f"{path.name}: {report.counts}." + (" Dry run: nothing was stored." if dry_run else "")]
        if report.total_ccf:
            lines.append(f"Total: {report.total_ccf} Ccf")
        lines += [f"{label}: {said}" for label, said in report.read_as.items()]
        if renamed := [f"{name} from '{text}'" for name, text in report.columns.items() if name != text]:
            lines.append(f"Columns: {', '.join(renamed)}")
        lines += report.notes
        if report.trued_up:
            lines.append(f"The next close trues up: {', '.join(report.trued_up)}")
        if report.faulty:
            lines.append(f"Held as exceptions: {counted(report.faulty, 'row')}")
            lines += [f"- {problem}" for problem in report.causes()]
        lines += [f"Warning: {warning}" for warning in report.warnings]
        lines += [f"Doubt: {doubt}" for doubt in report.doubts]
        self.stdout.write("\n  ".join(lines))

    def list_errors(
        self, refusal: RefusedFile, path: Path, options: Options, target: Path | None
    ) -> list[str]:
        if target is None:
            cut = any(group["count"] > len(group["examples"]) for group in refusal.examined.report.faults)
            return ["--errors FILE.csv lists every faulty row."] if cut else []
        if target.exists() and target.samefile(path):
            return ["The errors were not written: that would overwrite the file itself."]
        try:
            with target.open("w", encoding="utf-8-sig", newline="") as stream:
                write_csv(error_sheet(refusal.examined, path, options), stream)
        except OSError as error:
            return [f"The errors could not be written to {target}: {error.strerror}."]
        return [f"Every faulty row is in {target}."]
