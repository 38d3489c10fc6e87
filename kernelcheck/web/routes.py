"""Each address, and its answer."""

import asyncio
import time
import zlib
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import fields
from typing import NamedTuple

from markupsafe import Markup
from starlette.applications import Starlette
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from kernelcheck.kernel.catalog import catalog_names, catalog_path
from kernelcheck.kernel.text import decode
from kernelcheck.support.errors import InputError
from kernelcheck.web.form import Form
from kernelcheck.web.guard import UPLOADS
from kernelcheck.web.jobs import Job, Jobs
from kernelcheck.web.lanes import answer_of
from kernelcheck.web.limits import Busy, Failure
from kernelcheck.web.pages import Pages


class Download(NamedTuple):
    title: str
    file: str  # the name is ours, so no user's text gets into a header
    media_type: str


DOWNLOADS = {
    "zip": Download("Overleaf project", "project.zip", "application/zip"),
    "tex": Download("LaTeX report", "report.tex", "application/x-tex"),
    "json": Download("JSON", "result.json", "application/json"),
    "v": Download("Coq", "proof.v", "text/plain"),
    "m": Download("MATLAB", "kernel.m", "text/plain"),
}
_BUSY = Failure(503, "The server's queue is full. Try again in a minute.")
_MOST_FIELDS = 50


def application(jobs: Jobs) -> Starlette:
    site = _Site(jobs)
    return Starlette(
        routes=[
            Route("/", site.form),
            Route("/preview", site.preview, methods=["POST"]),
            Route("/preview.js", site.script),
            Route("/analyses", site.analyze, methods=["POST"]),
            Route("/analyses/{key}.{suffix}", site.download),
            Route("/analyses/{key}", site.result),
            Route("/analyses/{key}/cancel", site.cancel, methods=["POST"]),
            Route(UPLOADS, site.upload_form),
            Route(UPLOADS, site.verify, methods=["POST"]),
        ],
        exception_handlers={HTTPException: site.refusal, Busy: site.refusal},
    )


class _Site:
    """A method for each route."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs, self._pages = jobs, Pages()

    async def form(self, request: Request) -> Response:
        if not (example := request.query_params.get("example")):
            return self._pages.response("form.html", form=Form(), error=None)
        if example not in catalog_names():
            raise HTTPException(404, "The catalog has no such kernel.")
        text = catalog_path(example).read_text(encoding="utf-8")
        return self._pages.response("form.html", form=Form(text), error=None)

    async def script(self, request: Request) -> Response:
        return Response(self._pages.text("preview.js"), media_type="text/javascript")

    async def preview(self, request: Request) -> Response:
        """A piece of the form's page. A formula that is half typed is no fault of the request."""
        form = await _form_in(request)
        try:
            read = await self._jobs.preview(form)
        except Busy:
            read = _BUSY
        if isinstance(read, Failure):
            return self._pages.response("error.html", form=form, error=read.message)
        return Response(read, media_type="text/html")

    async def analyze(self, request: Request) -> Response:
        """Starts an analysis. A refusal brings the form back as it was filled in."""
        form = await _form_in(request)
        try:
            key = await self._jobs.analyze(form)
        except Busy:
            key = _BUSY
        if isinstance(key, Failure):
            refused = self._pages.response("form.html", key.status, form=form, error=key.message)
            return _with_retry_after(refused)
        return RedirectResponse(f"/analyses/{key}", 303)

    async def upload_form(self, request: Request) -> Response:
        return self._pages.response("upload.html", limits=self._jobs.limits)

    async def verify(self, request: Request) -> Response:
        async with _data_in(request) as data:
            if not isinstance(upload := data.get("result"), UploadFile):
                raise HTTPException(400, "Choose a saved result, as the file of the field `result`.")
            key = await self._jobs.verify(upload.file)
        return RedirectResponse(f"/analyses/{key}", 303)

    async def result(self, request: Request) -> Response:
        key, job = request.path_params["key"], self._job(request)
        if not job.running.done():
            seconds = int(time.monotonic() - job.began)
            return self._pages.response("progress.html", 202, key=key, job=job, seconds=seconds)
        if isinstance(outcome := await answer_of(job.running), Failure):
            return self._pages.response("failure.html", outcome.status, failure=outcome, form=job.form)
        report = Markup((await _unpacked(outcome.report)).decode())
        return self._pages.response(
            "result.html", key=key, form=job.form, outcome=outcome, report=report, downloads=DOWNLOADS
        )

    async def cancel(self, request: Request) -> Response:
        running = self._job(request).running
        running.cancel()
        await answer_of(running)  # by then its worker is gone
        return RedirectResponse(f"/analyses/{request.path_params['key']}", 303)

    async def download(self, request: Request) -> Response:
        job, suffix = self._job(request), request.path_params["suffix"]
        if suffix not in DOWNLOADS:
            raise HTTPException(404, f"The downloads end in {', '.join(DOWNLOADS)}.")
        if not job.running.done() or isinstance(outcome := await answer_of(job.running), Failure):
            return await self.result(request)
        if outcome.saved is None:
            raise HTTPException(404, "A table has no downloads.")
        content = outcome.saved if suffix == "json" else await self._jobs.download(job, outcome.saved, suffix)
        if isinstance(content, Failure):
            raise HTTPException(content.status, content.message)
        _, file, media_type = DOWNLOADS[suffix]
        headers = {"Content-Disposition": f'attachment; filename="{file}"'}
        return Response(await _unpacked(content), media_type=media_type, headers=headers)

    async def refusal(self, request: Request, error: Exception) -> Response:
        failure = Failure(error.status_code, error.detail) if isinstance(error, HTTPException) else _BUSY
        response = self._pages.response("failure.html", failure.status, failure=failure, form=None)
        response.headers.update(getattr(error, "headers", None) or {})
        return _with_retry_after(response)

    def _job(self, request: Request) -> Job:
        if (job := self._jobs.get(request.path_params["key"])) is None:
            kept = f"The server keeps the last {self._jobs.limits.results}, and none once it is stopped."
            raise HTTPException(404, f"There is no result at this address. {kept}")
        return job


def _with_retry_after(response: Response) -> Response:
    if response.status_code == _BUSY.status:
        response.headers["Retry-After"] = "60"
    return response


async def _unpacked(content: bytes) -> bytes:
    return await asyncio.to_thread(zlib.decompress, content)


@asynccontextmanager
async def _data_in(request: Request) -> AsyncIterator[FormData]:
    """The request's fields, of which one may be a file."""
    try:
        data = await request.form(max_files=1, max_fields=_MOST_FIELDS)
    except (ValueError, ClientDisconnect):
        raise HTTPException(400, "The request is not a form that can be read.") from None
    try:
        yield data
    finally:
        await data.close()


async def _form_in(request: Request) -> Form:
    async with _data_in(request) as data:
        if "kernel" not in data:
            raise HTTPException(400, "The request needs the form field `kernel`.")
        return Form(**{field.name: await _text_of(data.get(field.name, "")) for field in fields(Form)})


async def _text_of(field: str | UploadFile) -> str:
    """A field's text, with plain line ends. A program may send it as a file, whose name is not used."""
    if isinstance(field, str):
        text = field.replace("\r\n", "\n").removeprefix("\N{BYTE ORDER MARK}")
        return text.encode(errors="replace").decode()  # a strange charset can give what UTF-8 cannot hold
    try:
        return decode(await field.read(), "The kernel file")
    except InputError as error:
        raise HTTPException(422, str(error)) from None
