"""Stage 4: compiled local search over slicing trees and soft rectangles."""
