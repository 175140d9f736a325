import gc

import pytest

from dueline.garbage import collection_paused
from dueline.request import RequestError, parse_request


def test_the_collector_is_left_as_it_was_found_even_by_a_refusal():
    with collection_paused():
        with pytest.raises(RequestError):
            parse_request({})
        assert not gc.isenabled()
    with pytest.raises(RequestError):
        parse_request({})
    assert gc.isenabled()
