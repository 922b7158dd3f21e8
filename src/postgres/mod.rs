//! A clean PostgreSQL database for each test.
