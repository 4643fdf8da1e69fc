"""The commands and examples of the two specifications, as they are typed."""

import asyncio
import json
import os
import re
import shutil

import pytest

from tests.support.services import on
from tests.support.shared import shared

pytestmark = [on("embedded"), pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")]

# A block of commands, and the text up to the next block or heading.
BLOCK = re.compile(r"```bash\n(.*?)```(.*?)(?=```|\n#|\Z)", re.DOTALL)
PRELUDE = r"""
uuidgen() { python3 -c "import uuid; print(uuid.uuid4())"; }
curl() { command curl --noproxy '*' -s -w '\t%{http_code}\n' "$@"; }
"""


async def shell(script, folder, **variables):
    process = await asyncio.create_subprocess_exec(
        "bash", "-ec", script, stdout=asyncio.subprocess.PIPE, cwd=folder, env=os.environ | variables
    )
    output = (await process.communicate())[0].decode()
    assert process.returncode == 0
    return output


async def answers(script, folder, **variables):
    output = await shell(PRELUDE + script, folder, **variables)
    return [(int(status), json.loads(body)) for body, status in re.findall(r"(?s)(.*?)\t(\d+)\n", output)]


async def test_the_formula_specification(demo, tmp_path):
    text = shared("specs/formula-api.md").read_text().replace("http://localhost:8000", demo.url)
    (login, _), *examples, (listing, _), (fetching, _) = BLOCK.findall(text)
    token = (await shell(login + "echo $TOKEN", tmp_path, no_proxy="*")).strip()
    assert len(examples) == 17
    for command, expectation in examples:
        found = await answers(command, tmp_path)
        status, body = found[0]
        if len(found) == 2:
            assert status == 202 and found[1] == found[0] and body["transactionId"].endswith("0001")
            continue
        assert status == int(re.search(r"HTTP (\d+)", expectation)[1]), command
        if message := re.search(r'Fehlermeldung "(.*)"', expectation):
            assert any(message[1] in error for error in body["validationErrors"])
        elif status == 400:
            assert "transactionId" in body["message"]
        else:
            count = command.count("timeSliceId")
            kind, location = re.search(r'"(maloId|neloId)": "(\w+)"', command).groups()
            assert body == {
                "status": "accepted",
                "transactionId": body["transactionId"],
                "acceptanceTime": body["acceptanceTime"],
                "locationId": location,
                "locationType": kind,
                "timeSlicesAccepted": count,
                "validationResults": [{"timeSliceId": number + 1, "valid": True} for number in range(count)],
            }
    (_, listed), (_, fetched) = await answers(listing + fetching, tmp_path, TOKEN=token)
    assert listed["totalCount"] == 2
    assert fetched["formulaLocation"] == json.loads(re.findall(r"-d '(.*?)'", examples[-1][0], re.DOTALL)[0])


async def test_the_time_series_specification(demo, tmp_path):
    text = shared("specs/time-series-api.md").read_text()
    request, response = map(json.loads, re.findall(r"```json\n(.*?)```", text, re.DOTALL)[:2])
    (tmp_path / "timeseries-data.json").write_text(json.dumps(request))
    script = re.sub(r"https://\w+\.mabis-hub\.de", demo.url, BLOCK.search(text)[1])
    login, use = (
        script.replace("YOUR_CLIENT_ID", "demo-client")
        .replace("YOUR_CLIENT_SECRET", "demo-secret")
        .split("\n\n")
    )
    ((_, granted),) = await answers(login, tmp_path)
    ((status, body),) = await answers(use.replace("YOUR_ACCESS_TOKEN", granted["access_token"]), tmp_path)
    assert (status, body) == (201, response | {"acceptanceTime": body["acceptanceTime"]})
    assert (await demo.get(f"/time-series/{body['timeSeriesIds'][0]}")).json == request["timeSeries"][0]
    for path in re.findall(r"^GET (/\S+)", text, re.MULTILINE):
        assert (await demo.get(path)).status == 200, path
    on_its_day = await demo.get(path.replace("12-02", "12-03").replace("12-01", "12-02"))
    assert [row["totalQuantity"] for row in on_its_day.json["intervals"]] == ["2.456789"]
