"""Order lists as people and ERP systems save them (CSV, TSV, xlsx, JSON), read into a request."""

from dueline.orders.order_list import OrderList, read_order_list
from dueline.orders.preview import Preview, preview_order_list

__all__ = ["OrderList", "Preview", "preview_order_list", "read_order_list"]
