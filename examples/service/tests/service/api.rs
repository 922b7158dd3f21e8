//! The whole service over HTTP, on both stores, with a fake in place of the mailer.

use beanbed::prelude::*;
use serde_json::json;

use crate::client::Client;
use crate::outbox::{Outbox, fake_mail};
use crate::resources::on_both_stores;

on_both_stores! {
    #[test_beans(fake_mail)]
    #[test]
    fn the_link_in_the_mail_confirms_its_recipient(client: &Client, outbox: &Outbox) {
        assert_eq!(client.join("ada@club.example"), 201);
        assert_eq!(client.join("bob@club.example"), 201);

        assert_eq!(client.follow(&outbox.link_for("bob@club.example")), 200);

        let expected = json!([
            { "email": "ada@club.example", "confirmed": false },
            { "email": "bob@club.example", "confirmed": true },
        ]);
        assert_eq!(client.members(), expected);
    }

    #[test_beans(fake_mail)]
    #[test]
    fn the_worker_greets_whoever_has_confirmed(client: &Client, outbox: &Outbox) {
        assert_eq!(client.join("ada@club.example"), 201);
        assert_eq!(client.join("bob@club.example"), 201);

        assert_eq!(client.follow(&outbox.link_for("bob@club.example")), 200);

        assert_eq!(outbox.wait_for("You are in").to, "bob@club.example");
    }

    #[test_beans(fake_mail)]
    #[test]
    fn an_unknown_token_is_not_found(client: &Client) {
        assert_eq!(client.join("ada@club.example"), 201);
        assert_eq!(client.get("/confirm/0123").status_code, 404);
        assert_eq!(client.members()[0]["confirmed"], false);
    }

    #[test_beans(fake_mail)]
    #[test]
    fn nobody_joins_twice(client: &Client, outbox: &Outbox) {
        assert_eq!(client.join("ada@club.example"), 201);
        assert_eq!(client.join("Ada@club.example"), 409);
        assert_eq!(outbox.recipients(), ["ada@club.example"]);
    }

    #[test_beans(fake_mail)]
    #[test]
    fn a_bad_address_is_refused(client: &Client) {
        for email in ["", "ada", "ada@", "ada@club.example\nbob@club.example"] {
            assert_eq!(client.join(email), 422, "{email:?}");
        }
        assert_eq!(client.members(), json!([]));
    }

    #[active_profiles("beta")]
    #[test_beans(fake_mail)]
    #[test]
    fn the_beta_has_two_places(client: &Client) {
        assert_eq!(client.join("ada@club.example"), 201);
        assert_eq!(client.join("bob@club.example"), 201);
        assert_eq!(client.join("eve@club.example"), 403);
    }

    #[active_profiles("beta")]
    #[test_properties("signup.capacity" = 0)]
    #[test_beans(fake_mail)]
    #[test]
    fn a_test_property_outranks_the_files(client: &Client) {
        assert_eq!(client.join("ada@club.example"), 403);
    }
}
