"""Lay out networks, fault trees and curves as scenes, and render them as SVG or matplotlib."""
