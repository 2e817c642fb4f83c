//! `#[process]` blocks, `process_block!` and `with!`.

use simstep::prelude::*;

#[simstep::test]
async fn a_block_shares_what_is_listed_and_moves_the_rest() {
    let sum = Var::new("sum", 0);
    for id in 1..=3 {
        let label = format!("{id}{id}");
        let adder = spawn(
            #[process(name = "adder {id}", priority = -id, with(sum))]
            async {
                sum.set(100 * sum.get() + label.parse::<i32>().unwrap());
            },
        );
        assert_eq!(adder.name(), format!("adder {id}"));
    }
    settled().await;
    assert_eq!(sum.get(), 33_22_11);
}

#[simstep::test]
async fn blocks_nest_and_stand_in_arms_and_in_other_macros() {
    let queue = Queue::new("queue");
    let outer = spawn(
        #[process(with(queue))]
        async {
            first_of! {
                () = hold(1.0) => spawn(#[process(with(queue))] async { queue.put(1).await }).await,
                () = #[process] async { hold(2.0).await } => unreachable!(),
            }
            let more = vec![
                #[process(with(queue))]
                async {
                    queue.put(2).await
                },
            ];
            all_of(more.into_iter().map(spawn)).await;
            assert_eq!(
                spawn(
                    #[process(with(queue))]
                    async {
                        queue.len()
                    }
                )
                .await,
                2
            );
        },
    );
    assert_eq!(outer.name(), "block#0");
    outer.await;
    assert_eq!((queue.try_get(), queue.try_get(), now()), (Some(1), Some(2), 1.0));
}

#[simstep::test]
#[rustfmt::skip]
async fn a_block_can_head_a_chain_of_calls() {
    let stock = Var::new("stock", 1);
    #[process(with(stock))] async { stock.set(2) }.await;
    let late = #[process] async { hold(2.0).await }.within(1.0).await.is_none();
    let named = spawn(#[process] async {}.named("idler"));
    assert_eq!((stock.get(), late, &named.name()[..]), (2, true, "idler"));
}

#[simstep::test]
async fn a_listed_name_keeps_its_type() {
    #[process]
    async fn lend(till: &Resource, label: &str) -> (usize, usize) {
        spawn(
            #[process(with(till, label))]
            async {
                let (till, label): (&Resource, &str) = (till, label);
                (till.available(), label.len())
            },
        )
        .await
    }

    let tills = [Resource::new("a", 1), Resource::new("b", 2)];
    let second: Resource = spawn(
        #[process(with(till = tills[1]))]
        async {
            till
        },
    )
    .await;
    assert_eq!(lend(&second, "four").await, (2, 4));
}

#[simstep::test]
async fn the_last_user_of_a_handle_need_not_list_it() {
    let till = Resource::new("till", 2);
    assert_eq!(
        spawn(
            #[process]
            async {
                till.available()
            }
        )
        .await,
        2
    );
}

#[simstep::test]
async fn a_name_that_hides_a_handle_is_not_taken_for_it() {
    #[process]
    async fn hide(till: &Resource) -> usize {
        let till = till.available();
        spawn(
            #[process]
            async {
                till
            },
        )
        .await
            + till
    }

    #[process]
    async fn hide_in_a_macro(till: &Resource) -> usize {
        macro_rules! bind {
            ($name:ident = $value:expr) => {
                let $name = $value;
            };
        }
        bind!(till = till.available());
        spawn(
            #[process]
            async {
                till
            },
        )
        .await
    }

    let till = Resource::new("till", 2);
    assert_eq!((hide(&till).await, hide_in_a_macro(&till).await), (4, 2));
}

#[derive(Handle)]
struct Shop {
    id: u32,
    sales: Var<u32>,
}

impl Shop {
    fn sell_later(&self) -> Process<()> {
        process_block!(name = "shop {self.id}", with(self), async {
            hold(1.0).await;
            self.sales.update(|sales| *sales += self.id);
        })
    }

    #[process]
    async fn sell_thrice(&self) {
        let clerk = spawn(
            #[process(name = "clerk {self.id}", with(self))]
            async {
                self.sell_later().await
            },
        );
        assert_eq!(clerk.name(), "clerk 5");
        spawn(
            #[process(with(self.sales))]
            async {
                sales.update(|sales| *sales += 10)
            },
        );
        schedule(2.0, with!(self => move || self.sales.update(|sales| *sales += 100)));
    }
}

#[simstep::test]
async fn a_method_can_list_itself_or_its_fields() {
    let shop = Shop { id: 5, sales: Var::new("sales", 0) };
    assert_eq!(spawn(shop.sell_later()).name(), "shop 5");
    shop.sell_thrice().await;
    settled().await;
    assert_eq!(shop.sales.get(), 120);
}

#[simstep::test]
async fn process_block_takes_a_block_as_it_stands() {
    let stock = Var::new("stock", 3);
    let reader = process_block!(
        #[process(name = "reader", with(stock))]
        async move {
            stock.get()
        }
    );
    let plain = process_block! { async { 4 } }.named("plain");
    assert_eq!((spawn(reader).await, spawn(plain).await, stock.get()), (3, 4, 3));
}

#[simstep::test]
async fn closures_get_their_own_handles() {
    let (wanted, parcels) = (Var::new("wanted", 2), Queue::new("parcels"));
    invariant("few parcels", with!(parcels => || parcels.len() <= 3));
    for parcel in 1..=3 {
        schedule(f64::from(parcel), with!(parcels => move || parcels.try_put(parcel).unwrap()));
    }
    let parcel = parcels.get_if(with!(wanted => move |parcel: &u32| *parcel == wanted.get())).await;
    assert_eq!((parcel, now(), wanted.get(), parcels.len()), (2, 2.0, 2, 1));
}
