use sources::Contestant;

fn main() {
    let peers = Contestant::ALL.into_iter();
    let peers = peers.filter(|&contestant| contestant != Contestant::Beanbed);
    sources::emit(
        "peers.rs",
        &peers.map(Contestant::module).collect::<String>(),
    );
}
