"""`pause` and `resume`: stop all movement, or allow it again."""

from std_msgs.msg import Bool

from linar_launch.orders import Order
from linar_msgs.msg import RobotStatus


def main(paused: bool) -> int:
    def obeys(status: RobotStatus) -> bool:
        drives_on = paused and status.moving
        return bool(status.paused == paused and not drives_on)

    verb = "pause" if paused else "resume"
    order = Order(verb, f"{verb} movement", obeys)
    order.give("/swarm/pause", Bool(data=paused))
    return order.report(f"{verb.title()}d")
