# Twelve robots that keep k = 2. Nine stand in a ring, and each of those is Joint: its loss would
# leave a chain. The three outside are Trusted, and free to fill a gap.
k: 2
range: 3.0
# The defaults are 2 and 10 seconds. These are shorter, so that a repair is quick to watch.
beacon_period: 0.5
failure_timeout: 3.0
robots:
  - {name: robot1, x: 0.0, y: 3.6}
  - {name: robot2, x: 2.3, y: 2.8}
  - {name: robot3, x: 3.5, y: 0.6}
  - {name: robot4, x: 3.1, y: -1.8}
  - {name: robot5, x: 1.2, y: -3.4}
  - {name: robot6, x: -1.2, y: -3.4}
  - {name: robot7, x: -3.1, y: -1.8}
  - {name: robot8, x: -3.5, y: 0.6}
  - {name: robot9, x: -2.3, y: 2.8}
  - {name: robot10, x: 4.3, y: 2.5, yaw: -2.61}
  - {name: robot11, x: 0.0, y: -5.0, yaw: 1.57}
  - {name: robot12, x: -4.3, y: 2.5, yaw: -0.53}
