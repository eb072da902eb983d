# The make-up of the paper's testbed: 15 static nodes and 5 robots, with a range of 1.5 m. The
# layout is our own. The nodes ring a room, and each is Joint; the robots inside are Trusted.
k: 2
range: 1.5
robots:
  - {name: node1, x: 0.0, y: 2.7, static: true}
  - {name: node2, x: 1.1, y: 2.47, static: true}
  - {name: node3, x: 2.01, y: 1.81, static: true}
  - {name: node4, x: 2.57, y: 0.83, static: true}
  - {name: node5, x: 2.69, y: -0.28, static: true}
  - {name: node6, x: 2.34, y: -1.35, static: true}
  - {name: node7, x: 1.59, y: -2.18, static: true}
  - {name: node8, x: 0.56, y: -2.64, static: true}
  - {name: node9, x: -0.56, y: -2.64, static: true}
  - {name: node10, x: -1.59, y: -2.18, static: true}
  - {name: node11, x: -2.34, y: -1.35, static: true}
  - {name: node12, x: -2.69, y: -0.28, static: true}
  - {name: node13, x: -2.57, y: 0.83, static: true}
  - {name: node14, x: -2.01, y: 1.81, static: true}
  - {name: node15, x: -1.1, y: 2.47, static: true}
  - {name: robot16, x: 0.33, y: 1.57}
  - {name: robot17, x: 1.59, y: 0.17}
  - {name: robot18, x: 0.65, y: -1.46}
  - {name: robot19, x: -1.19, y: -1.07}
  - {name: robot20, x: -1.39, y: 0.8}
