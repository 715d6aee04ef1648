from apps.collection.first_steps import first_steps
from tests.support import world


def ticks(member):
    return [step.is_done for step in first_steps(member)]


def test_the_steps_are_ticked_off_and_lead_somewhere(oem):
    assert [bool(step.path) for step in first_steps(oem)] == [True, False, False, False, False]
    world.engine(oem)
    assert ticks(oem) == [True, True, False, False, False]
    _request, supplier = world.supply(oem)
    assert (ticks(oem), ticks(supplier)) == ([True, True, True, True, False], [])
    home = world.pages(oem).get("/").text
    for step in first_steps(oem):
        assert f'href="{step.path}"' in home or step.is_done
        assert world.pages(oem).get(step.path).status_code == 200
    assert not any(step.path for step in first_steps(world.colleague(oem)))

    world.gas(oem, simple := world.product(oem), 1)
    world.declare(oem, simple)
    assert first_steps(oem) == []
