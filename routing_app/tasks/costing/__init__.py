"""The jobs that cost a week: one splits it and adds it up, and one plans each part."""

from routing_app.tasks.costing.jobs import ask_for_costing, cost_week, plan_part

__all__ = ["ask_for_costing", "cost_week", "plan_part"]
