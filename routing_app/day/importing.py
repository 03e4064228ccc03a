"""Storing a scanner's export as records, and taking it back, in transactions that are short."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from uuid import UUID, uuid4

from django.db.models import Exists, OuterRef

from routing_app.day.labels import Labels
from routing_app.day.recording import Entry, store_records
from routing_app.exchange.readers.scans import Scan
from routing_app.models import Area, Record, ScanBatch, ScanImport

# More scans to a transaction make an import quicker, and make each tap meanwhile wait longer.
BATCH = 400
_MOST_CAUSES = 20  # Of scans that were left out. The rest are counted together.


def in_batches(scans: Sequence[Scan]) -> list[ScanBatch]:
    """In the order of time, so that a batch touches few dates."""
    ordered = sorted(scans, key=lambda scan: scan.at)
    rows = [[scan.box, scan.at.isoformat(), *scan[2:]] for scan in ordered]
    return [ScanBatch(scans=rows[first : first + BATCH]) for first in range(0, len(rows), BATCH)]


def unrecorded(area: Area, scans: Collection[Scan]) -> set[Scan]:
    """The first scan of each box and second that has no record. A withdrawn import leaves none."""
    if not scans:
        return set()
    times, slack = [scan.at for scan in scans], timedelta(2)
    first, last = min(times), max(times)
    of_import = Record.objects.filter(corrects=OuterRef("pk"), source=Record.Source.SCANNER)
    records = Record.objects.filter(
        ~Exists(of_import),
        area=area,
        date__range=(first.date() - slack, last.date() + slack),
        at__range=(first - timedelta(seconds=1), last + timedelta(seconds=1)),
    )
    rows = records.judged().order_by().values_list("box_key", "at")
    labels = Labels.of_refs(area, {scan.box for scan in scans})
    known, new = {(box, int(at.timestamp())) for box, at in rows}, set()
    for scan in scans:
        if (second := (labels.find(scan.box, scan.at), int(scan.at.timestamp()))) not in known:
            known.add(second)
            new.add(scan)
    return new


def entry_of(scan: Scan) -> Entry:
    outcome = Record.Outcome.EMPTIED if scan.is_emptied else Record.Outcome.NOT_EMPTIED
    return Entry(uuid4(), scan.box, scan.at, outcome, scan.fill, scan.note, scan.van)


def store_batch(job: ScanImport, batch: ScanBatch) -> None:
    """Counts on `job`, which the caller saves in the same transaction."""
    scans = [Scan(box, datetime.fromisoformat(at), *rest) for box, at, *rest in batch.scans or ()]
    new = unrecorded(job.area, scans)  # Another import may have stored some since the preview.
    entries = [entry_of(scan) for scan in scans if scan in new]
    receipts = store_records(job.area, entries, job.author, Record.Source.SCANNER)
    batch.scans, batch.keys = None, [str(one.record.key) for one in receipts if one.record]
    batch.save()
    job.stored += len(batch.keys)
    causes = [one.refusal for one in receipts if one.refusal]
    left_out = Counter(job.left_out)
    for cause in causes + ["It was stored already."] * (len(scans) - len(entries)):
        left_out[cause if cause in left_out or len(left_out) < _MOST_CAUSES else "Others."] += 1
    job.left_out = dict(left_out)


def withdraw_batch(job: ScanImport, batch: ScanBatch) -> None:
    """A planner's correction of one of its records is their own word, and so stays."""
    records = Record.objects.filter(area=job.area, key__in=map(UUID, batch.keys)).standing()
    taken_back, note = Record.Outcome.WITHDRAWN, f"The import of {job} was withdrawn."
    entries = [
        Entry(uuid4(), one.box, one.at, taken_back, note=note, corrects=one.key) for one in records
    ]
    receipts = store_records(job.area, entries, job.withdrawn_by, Record.Source.SCANNER)
    job.withdrawn += sum(receipt.is_new for receipt in receipts)
    batch.delete()
