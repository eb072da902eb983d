fn main() -> std::process::ExitCode {
    linar_ros::run("kobuki_sim", kobuki_bridge::run_sim)
}
