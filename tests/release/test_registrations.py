"""A meter registration that release 0.1.0 stored is recognised when it comes again."""

import json

from tests.meter.devices import REGISTRATION, Device
from tests.release.installation import restore
from tests.support.services import on

PATH = "/api/stromzaehler/register"


@on("embedded", "embedded-postgres")
async def test_a_recorded_registration_does_not_undo_a_later_one(setup, start_gateway):
    restore(setup)
    demo = await start_gateway(demo=True)
    portal = Device(demo, "kundenportal", 1).installed()

    async def owner():
        return (await demo.get("/v1/meters/1")).json["registration"]["owner"]["first_name"]

    assert await owner() == "Erika"
    moved = REGISTRATION | {"id": 1, "person": {"firstname": "Max", "lastname": "Mustermann"}}
    assert (await portal.call(PATH, moved)).status == 200
    recorded = json.dumps(REGISTRATION | {"id": 1}).encode()
    assert (await portal.call(PATH, recorded)).status == 200
    assert await owner() == "Max"

    assert (await portal.call(PATH, recorded, token=portal.token(recorded, jti="anew"))).status == 200
    assert await owner() == "Erika"
