fn main() -> std::process::ExitCode {
    linar_ros::run("kobuki_bridge", kobuki_bridge::run_bridge)
}
