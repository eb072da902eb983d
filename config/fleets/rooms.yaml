# Eight robots that keep k = 2 in five rooms and a corridor. Seven stand in a ring and are Joint.
# When robot1 fails, the Trusted robot8 drives in from the next room, round through the doorway.
k: 2
range: 6.0
map: ../maps/rooms.yaml
# Each wall takes 5 dB: a link through one reaches 4.1 m, and through two 2.8 m.
wall_loss: 5
# The defaults are 2 and 10 seconds. These are shorter, so that a repair is quick to watch.
beacon_period: 0.5
failure_timeout: 3.0
robots:
  - {name: robot1, x: 7.0, y: 7.5}
  - {name: robot2, x: 3.5, y: 7.0}
  - {name: robot3, x: 1.5, y: 5.0}
  - {name: robot4, x: 2.0, y: 2.0}
  - {name: robot5, x: 6.0, y: 2.5}
  - {name: robot6, x: 9.5, y: 1.5}
  - {name: robot7, x: 9.0, y: 5.0}
  - {name: robot8, x: 10.5, y: 7.0, yaw: 1.57}
