"""Moved to `etaxi_core.instance.validation`."""

from etaxi_core.instance.validation import choice, matrix, number, text, whole

__all__ = ["choice", "matrix", "number", "text", "whole"]
