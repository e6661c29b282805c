<?xml version="1.0" encoding="ISO-8859-1"?>
<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="auction-offers-1" CreationDate="20260309080000" Version="1.0">
  <TradingPartnerDirectory>
    <Sender>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Alfa Energia</CompanyName>
        <CompanyIdentifier>ALFA</CompanyIdentifier>
      </TradingPartner>
    </Sender>
    <Recipient>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Congrua</CompanyName>
        <CompanyIdentifier>CONGRUA</CompanyIdentifier>
      </TradingPartner>
    </Recipient>
  </TradingPartnerDirectory>
  <PIPTransaction>
    <BidSubmittal Purpose="Sell" PredefinedOffer="No" ReplacementIndicator="Yes">
      <Market>MGP</Market>
      <Date>20260310</Date>
      <Hour>9</Hour>
      <UnitReferenceNumber>UP_GAS</UnitReferenceNumber>
      <BidQuantity UnitOfMeasure="MWh">80,5</BidQuantity>
      <EnergyPrice>97,25</EnergyPrice>
    </BidSubmittal>
  </PIPTransaction>
  <PIPTransaction>
    <BidSubmittal Purpose="Buy" MarketParticipantNumber="lunch">
      <Market>MGP</Market>
      <Date>20260310</Date>
      <Period>50</Period>
      <TimeResolution>PT15</TimeResolution>
      <UnitReferenceNumber>UC_LOAD</UnitReferenceNumber>
      <BidQuantity UnitOfMeasure="MW">12</BidQuantity>
    </BidSubmittal>
  </PIPTransaction>
  <PIPTransaction>
    <BlockSubmittal Purpose="Sell" MarketParticipantNumber="evening">
      <Market>MGP</Market>
      <Date>20260310</Date>
      <UnitReferenceNumber>UP_GAS</UnitReferenceNumber>
      <TimeResolution>PT60</TimeResolution>
      <EnergyPrice>110</EnergyPrice>
      <MinimumAcceptanceRatio>0,5</MinimumAcceptanceRatio>
      <Quantity Period="19">60</Quantity>
      <Quantity Period="20">75</Quantity>
    </BlockSubmittal>
  </PIPTransaction>
</PIPEDocument>
