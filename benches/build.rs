fn main() {
    sources::emit("plain.rs", &sources::Contestant::Beanbed.module());
    sources::emit("conditional.rs", &sources::conditional_beans());
}
