"""The job that stores a scanner's export, or takes it back."""

from collections.abc import Sequence
from uuid import uuid4

from django.db import transaction
from django_tasks import task

from routing_app.day.importing import in_batches, store_batch, withdraw_batch
from routing_app.exchange.readers.scans import Scan
from routing_app.models import Area, ScanBatch, ScanImport
from routing_app.models.pacing import give_way
from routing_app.roads.abandoning import Abandoned
from routing_app.tasks.failures import failures_recorded


def start_import(area: Area, scans: Sequence[Scan], filename: str, author: str) -> ScanImport:
    batches = in_batches(scans)
    with transaction.atomic():
        job = area.scan_imports.create(filename=filename, author=author, scans=len(scans))
        for batch in batches:
            batch.job = job
        ScanBatch.objects.bulk_create(batches, batch_size=20)
        import_scans.enqueue(job.pk)
    return job


@transaction.atomic
def withdraw_import(job: ScanImport, author: str) -> None:
    """Even one that is under way, whose worker then stores no more. A failed try can be redone."""
    same = ScanImport.objects.filter(pk=job.pk)
    wanted = same.filter(withdrawn_by="") | same.filter(status=ScanImport.Status.FAILED)
    anew = {"status": ScanImport.Status.QUEUED, "attempt": uuid4(), "progress": 0, "error": ""}
    if wanted.update(withdrawn_by=author, **anew):
        import_scans.enqueue(job.pk)
    job.refresh_from_db()


@task
def import_scans(import_id: int) -> None:
    """Each batch is stored with the job's counts, so a new attempt goes on where one died."""
    job = ScanImport.objects.filter(pk=import_id).first()
    if job is None or not job.claim():
        return
    job.refresh_from_db()  # It may have been withdrawn just before the claim.
    with failures_recorded(job):
        batches = job.batches.all() if job.withdrawn_by else job.batches.filter(scans__isnull=False)
        for number, batch_id in enumerate(list(batches.values_list("pk", flat=True))):
            if number:
                give_way()
            _do_batch(job, batch_id)
        job.finish()


@transaction.atomic
def _do_batch(job: ScanImport, batch_id: int) -> None:
    job.area.lock()
    if batch := job.batches.filter(pk=batch_id).first():
        (withdraw_batch if job.withdrawn_by else store_batch)(job, batch)
    if job.withdrawn_by:
        stage, share = "Taking the records back", job.withdrawn / max(job.stored, 1)
    else:
        stage, share = "Storing the scans", (job.stored + sum(job.left_out.values())) / job.scans
    counts = {"stored": job.stored, "left_out": job.left_out, "withdrawn": job.withdrawn}
    if not job.report(stage, share, **counts):
        raise Abandoned  # This undoes the batch.
