CREATE TABLE billing (id int);
